/** The gateway's dealings with Kafka: election, transactions and the polling loop. */
@NullMarked
package io.evenkeel.internal.gateway.kafka;

import org.jspecify.annotations.NullMarked;
