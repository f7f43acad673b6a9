/** Apache Kafka itself, in this process. */
@NullMarked
package io.evenkeel.internal.cli.broker;

import org.jspecify.annotations.NullMarked;
