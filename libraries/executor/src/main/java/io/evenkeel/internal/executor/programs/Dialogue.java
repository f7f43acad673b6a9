package io.evenkeel.internal.executor.programs;

import io.evenkeel.internal.messaging.Monotonic;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * The protocol on one program's standard input and output. One attempt's thread uses it at a time.
 *
 * <p>Answers carry no sequence number, so a second answer to one request could pass for the answer to the next. To rule
 * that out, a request is sent in two parts, the opening brace first. A program that has read the brace has finished
 * with the last request, so nothing that it wrote before then can answer the new one. Only then is the rest sent. This
 * also distinguishes a program that cannot start from one that an attempt has crashed.
 */
final class Dialogue {
    private static final int CHUNK_BYTES = 16 << 10;
    private static final long FIRST_PAUSE_NANOS = 20_000;
    private static final long LONGEST_PAUSE_NANOS = 10_000_000;

    private final Process process;
    private final InputGauge input;
    private final AnswerReader reader;
    private final byte[] chunk = new byte[CHUNK_BYTES];

    /** The job whose request has been sent, and not answered. */
    private @Nullable String asked;

    private @Nullable Answer answer;
    private boolean braceSent;
    private boolean hasRead;
    private volatile boolean hasAnswered;
    private boolean answeredUnasked;

    Dialogue(Process process, InputGauge input, ProgramLog log) {
        this.process = process;
        this.input = input;
        reader = new AnswerReader(new AnswerReader.Listener() {
            @Override
            public void onAnswer(Answer next) {
                take(next);
            }

            @Override
            public void onLog(byte[] bytes, int from, int length) {
                log.write(bytes, from, length);
            }
        });
    }

    /** Whether the program has ever got as far as reading its input. */
    boolean hasRead() {
        return hasRead;
    }

    /** Whether the program has ever answered a request. Any thread may call this. */
    boolean hasAnswered() {
        return hasAnswered;
    }

    boolean hasAnsweredUnasked() {
        return answeredUnasked;
    }

    /**
     * Waits until the program is reading. Returns false if it has exited, has answered unasked, or has not read by the
     * deadline.
     */
    boolean awaitReading(long deadline) throws InterruptedException {
        try {
            if (!braceSent) {
                send(new byte[] {'{'}, 0);
                braceSent = true;
            }
            for (long pause = FIRST_PAUSE_NANOS; ; pause = Math.min(2 * pause, LONGEST_PAUSE_NANOS)) {
                LockSupport.parkNanos(pause);
                if (Thread.interrupted()) {
                    throw new InterruptedException();
                }
                boolean isDrained = input.isDrained();
                boolean printed = readWhatWaits();
                if (answeredUnasked || !process.isAlive() || Monotonic.now() >= deadline) {
                    return false;
                }
                if (isDrained) {
                    hasRead = true;
                    return true;
                }
                pause = printed ? FIRST_PAUSE_NANOS : pause;
            }
        } catch (IOException closed) {
            return false;
        }
    }

    /**
     * Sends the rest of the request, and waits for its answer. That cannot be interrupted. It returns nothing if the
     * program's output ends first.
     */
    Optional<Answer> ask(String job, byte[] request) {
        asked = job;
        answer = null;
        braceSent = false;
        try {
            send(request, 1);
            while (asked != null) {
                int count = process.getInputStream().read(chunk);
                if (count < 0) {
                    reader.finish();
                    break;
                }
                reader.append(chunk, count);
            }
        } catch (IOException closed) {
            return Optional.empty();
        }
        return Optional.ofNullable(answer);
    }

    /** Returns whether the program had printed anything. */
    boolean readWhatWaits() {
        return Pipes.drain(process.getInputStream(), chunk, reader::append);
    }

    private void send(byte[] bytes, int from) throws IOException {
        process.getOutputStream().write(bytes, from, bytes.length - from);
        process.getOutputStream().flush();
    }

    private void take(Answer next) {
        if (asked != null && next.job().map(asked::equals).orElse(true)) {
            answer = next;
            asked = null;
            hasAnswered = true;
        } else {
            answeredUnasked = true;
        }
    }
}
