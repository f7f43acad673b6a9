/** The nodes of one process: their part in each step as pure classes, and the loop that runs those over Kafka. */
@NullMarked
package io.evenkeel.internal.node;

import org.jspecify.annotations.NullMarked;
