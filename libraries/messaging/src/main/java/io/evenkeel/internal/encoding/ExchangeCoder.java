package io.evenkeel.internal.encoding;

import io.evenkeel.internal.schemas.Exchange;
import io.evenkeel.internal.schemas.LongList;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.apache.avro.Schema;
import org.apache.avro.io.DatumReader;
import org.apache.avro.io.DatumWriter;
import org.apache.avro.io.Decoder;
import org.apache.avro.io.Encoder;
import org.jspecify.annotations.Nullable;

/**
 * Writes and reads the same bytes as Avro does for the current {@link Exchange} schema, but without boxing. Coding
 * these records is most of the work of a round.
 */
final class ExchangeCoder implements DatumWriter<Exchange>, DatumReader<Exchange> {

    @Override
    public void setSchema(Schema schema) {
        throw new UnsupportedOperationException("it knows one schema");
    }

    @Override
    public void write(Exchange exchange, Encoder out) throws IOException {
        out.writeLong(exchange.getStep());
        out.writeInt(exchange.getPass());
        out.writeInt(exchange.getRound());
        out.writeInt(exchange.getSender());
        for (List<Long> list : List.of(exchange.getRecipients(), exchange.getShares(), exchange.getExtremes())) {
            out.writeArrayStart();
            out.setItemCount(list.size());
            for (long value : LongList.toArray(list)) {
                out.writeLong(value);
            }
            out.writeArrayEnd();
        }
    }

    @Override
    public Exchange read(@Nullable Exchange reuse, Decoder in) throws IOException {
        return new Exchange(in.readLong(), in.readInt(), in.readInt(), in.readInt(), longs(in), longs(in), longs(in));
    }

    private static List<Long> longs(Decoder in) throws IOException {
        long[] values = {};
        int size = 0;
        for (long count = in.readArrayStart(); count > 0; count = in.arrayNext()) {
            int end = Math.toIntExact(size + count);
            if (end > values.length) {
                // Doubling, since an array may come in any number of blocks.
                values = Arrays.copyOf(values, Math.max(end, 2 * size));
            }
            while (size < end) {
                values[size++] = in.readLong();
            }
        }
        return new LongList(size == values.length ? values : Arrays.copyOf(values, size));
    }
}
