/** Apache Kafka itself in this process, and the means to start and stop servers beside it. */
@NullMarked
package io.evenkeel.internal.embedded;

import org.jspecify.annotations.NullMarked;
