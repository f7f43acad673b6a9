/** How far each topic has been taken in, and what the coordinator must ask Kafka to know that. */
@NullMarked
package io.evenkeel.internal.scheduling.logs;

import org.jspecify.annotations.NullMarked;
