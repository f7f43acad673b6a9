/** The gateway: a pure coordinator, and the loop that runs it over Kafka while this process is the active one. */
@NullMarked
package io.evenkeel.internal.gateway;

import org.jspecify.annotations.NullMarked;
