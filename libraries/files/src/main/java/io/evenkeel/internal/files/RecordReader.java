package io.evenkeel.internal.files;

import java.io.IOException;
import java.io.Reader;

/**
 * A reader that feeds a text to a parser, and fails when one record is too long. A parsed record takes far more memory
 * than its text.
 */
final class RecordReader extends Reader {
    /** Room for the largest job, even with every character escaped. */
    static final int MAX_LENGTH = 1 << 20;

    static final String TOO_LONG = "longer than the limit of " + MAX_LENGTH + " characters";

    private final String text;
    private int position;
    private int recordStart;

    RecordReader(String text, int start) {
        this.text = text;
        this.position = start;
        this.recordStart = start;
    }

    /** Marks the start of a record. A parser reads ahead, so the limit holds only to within the size of its buffer. */
    void startRecord() {
        recordStart = position;
    }

    /** Whether the current record is over the limit, which tells the caller why the parser failed. */
    boolean isOverLimit() {
        return position - recordStart > MAX_LENGTH;
    }

    @Override
    public int read(char[] buffer, int offset, int length) throws IOException {
        if (isOverLimit()) {
            throw new IOException(TOO_LONG);
        }
        if (position >= text.length()) {
            return -1;
        }
        int count = Math.min(length, text.length() - position);
        text.getChars(position, position + count, buffer, offset);
        position += count;
        return count;
    }

    @Override
    public void close() {}
}
