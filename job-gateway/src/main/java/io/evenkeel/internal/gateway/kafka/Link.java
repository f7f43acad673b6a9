package io.evenkeel.internal.gateway.kafka;

import io.evenkeel.internal.gateway.feeds.FeedWatch;
import io.evenkeel.internal.messaging.feeds.Outlets;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.producer.Producer;

/** The Kafka clients and watchers that last for one session, and that the gateway's loop shares with other threads. */
record Link(
        Admin admin,
        Producer<byte[], byte[]> producer,
        Offsets offsets,
        LogWatch watch,
        Outlets outlets,
        FeedWatch feeds) {}
