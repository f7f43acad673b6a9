package io.evenkeel.internal.gateway.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.text.Text;
import io.evenkeel.messaging.EvenkeelException;
import io.evenkeel.messaging.Pool;
import org.apache.kafka.clients.producer.ProducerRecord;

/**
 * The version of the ledger's format. Its record is plain text, so that every release can read it however the schemas
 * change. If the ledger has an older version, a gateway writes the current one ahead of its first entries.
 */
final class LedgerFormat {
    static final String KEY = "format";
    /** The version of a ledger that has no format record. */
    static final int FIRST = 1;
    /** Raise it with any change that an older gateway could not carry on from. */
    static final int CURRENT = 3;

    private LedgerFormat() {}

    static ProducerRecord<byte[], byte[]> record(Pool pool) {
        return new ProducerRecord<>(
                Topic.LEDGER.in(pool),
                KEY.getBytes(UTF_8),
                String.valueOf(CURRENT).getBytes(UTF_8));
    }

    /** Throws {@link EvenkeelException} unless this release can work with that format. */
    static int read(byte[] value, Pool pool) {
        String text = new String(value, UTF_8);
        if (text.matches("\\d{1,9}") && Integer.parseInt(text) <= CURRENT) {
            return Integer.parseInt(text);
        }
        throw new EvenkeelException(("the ledger %s has format %s, and this gateway reads formats up to %d."
                        + " It has changed nothing; run the newer release that wrote the ledger")
                .formatted(Topic.LEDGER.in(pool), Text.printable(Text.head(text, 20)), CURRENT));
    }
}
