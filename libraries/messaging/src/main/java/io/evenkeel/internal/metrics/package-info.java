/** Dropwizard Metrics with labels, shown over JMX and as Prometheus text. */
@NullMarked
package io.evenkeel.internal.metrics;

import org.jspecify.annotations.NullMarked;
