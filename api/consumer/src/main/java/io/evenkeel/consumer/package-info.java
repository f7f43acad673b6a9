/** A consumer to use in place of Kafka's own. */
@NullMarked
package io.evenkeel.consumer;

import org.jspecify.annotations.NullMarked;
