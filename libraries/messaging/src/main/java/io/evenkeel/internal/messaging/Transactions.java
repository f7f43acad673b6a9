package io.evenkeel.internal.messaging;

import java.time.Duration;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Predicate;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.TransactionalIdAuthorizationException;
import org.jspecify.annotations.Nullable;

/**
 * Writes under one transactional id. Making it fences every earlier holder of the id, whose commits fail from then on.
 * Thread-safe: the transactions of several threads take turns.
 */
public final class Transactions implements AutoCloseable {
    private static final int MAX_WAITS = 4;

    private final Producer<byte[], byte[]> producer;
    private final Lock turn = new ReentrantLock(true);
    private @Nullable KafkaException broken;

    /** Takes a transactional producer. Returns once any transaction that the last holder left open has been settled. */
    public Transactions(Producer<byte[], byte[]> producer) {
        this.producer = producer;
        try {
            producer.initTransactions();
        } catch (KafkaException e) {
            close();
            throw e;
        }
    }

    /** Whether making one failed because the user may not use its id. */
    public static boolean lacksRight(KafkaException failure) {
        return failure instanceof TransactionalIdAuthorizationException
                || failure.getCause() instanceof TransactionalIdAuthorizationException;
    }

    /**
     * Commits what the body sends, or aborts it if the body returns false. If this throws, the transaction may or may
     * not have committed, and every later call throws too.
     */
    public boolean run(Predicate<Producer<byte[], byte[]>> body) {
        turn.lock();
        try {
            if (broken != null) {
                throw broken;
            }
            producer.beginTransaction();
            boolean wanted = body.test(producer);
            retryOnTimeout(wanted ? producer::commitTransaction : producer::abortTransaction);
            return wanted;
        } catch (KafkaException | IllegalStateException e) {
            broken = e instanceof KafkaException failure ? failure : new KafkaException(e);
            throw broken;
        } finally {
            turn.unlock();
        }
    }

    @Override
    public void close() {
        producer.close(Duration.ZERO);
    }

    /**
     * Commits or aborts, and waits again after a timeout. A commit or abort that is only slow, as under a quota, goes
     * on in the background, and Kafka allows the call to be repeated.
     */
    private static void retryOnTimeout(Runnable end) {
        for (int waits = 1; ; waits++) {
            try {
                end.run();
                return;
            } catch (TimeoutException e) {
                if (waits == MAX_WAITS) {
                    throw e;
                }
            }
        }
    }
}
