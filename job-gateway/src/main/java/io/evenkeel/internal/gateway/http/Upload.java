package io.evenkeel.internal.gateway.http;

import static java.util.Objects.requireNonNullElse;

import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.text.Text;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import jakarta.servlet.ReadListener;
import jakarta.servlet.ServletInputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * Receives a request's body without blocking. A client that stalls holds no thread, and only the memory for what it has
 * sent.
 */
final class Upload implements ReadListener {
    /** The longest that an upload may take. The connection's idle timeout ends a silent upload sooner. */
    private static final Duration MAX_TIME = Duration.ofSeconds(60);

    private static final Set<String> ENCODINGS = Set.of("", "identity", "gzip", "x-gzip");

    private final ServletInputStream in;
    private final RequestMemory.Allowance memory;
    private final Body body;
    private final long deadline = Monotonic.now() + MAX_TIME.toMillis();
    private final CompletableFuture<byte[]> whole = new CompletableFuture<>();
    private long received;

    /**
     * A refusal that is held back until the body has ended, because many clients read no answer until they have sent
     * everything.
     */
    private @Nullable Problem refusal;

    private Upload(ServletInputStream in, RequestMemory.Allowance memory) {
        this.in = in;
        this.memory = memory;
        body = new Body(memory);
    }

    /**
     * Whether a body follows the headers. Throws a {@link Problem} if the headers show that the body is too large, or
     * has an unsupported encoding.
     */
    static boolean isAnnounced(Context context) {
        long length = context.req().getContentLengthLong();
        if (length <= 0 && context.header("Transfer-Encoding") == null) {
            return false;
        }
        Body.requireWithinLimit(length);
        String encoding = requireNonNullElse(context.header("Content-Encoding"), "");
        if (!ENCODINGS.contains(encoding.toLowerCase(Locale.ROOT))) {
            context.header("Accept-Encoding", "gzip");
            throw new Problem(
                    HttpStatus.UNSUPPORTED_MEDIA_TYPE, "the body may be plain or gzip, not " + Text.quote(encoding));
        }
        return true;
    }

    /**
     * Starts to read the body of a request that is in asynchronous mode. If the future fails, its cause is a
     * {@link Problem}.
     */
    static CompletableFuture<byte[]> receive(Context context, RequestMemory.Allowance memory) {
        try {
            Upload upload = new Upload(context.req().getInputStream(), memory);
            upload.in.setReadListener(upload);
            return upload.whole;
        } catch (IOException e) {
            return CompletableFuture.failedFuture(cutShort());
        }
    }

    @Override
    public void onDataAvailable() throws IOException {
        byte[] buffer = new byte[Body.CHUNK_BYTES];
        try {
            while (!whole.isDone() && in.isReady()) {
                int length = in.read(buffer);
                if (length < 0) {
                    return;
                }
                received += length;
                Body.requireWithinLimit(received);
                if (Monotonic.now() > deadline) {
                    throw tooSlow();
                }
                keep(buffer, length);
            }
        } catch (Problem e) {
            fail(e);
        }
    }

    @Override
    public void onAllDataRead() {
        if (refusal == null) {
            whole.complete(body.join());
        } else {
            fail(refusal);
        }
    }

    @Override
    public void onError(Throwable cause) {
        fail(
                cause instanceof TimeoutException || cause.getCause() instanceof TimeoutException
                        ? tooSlow()
                        : cutShort());
    }

    private void keep(byte[] buffer, int length) {
        try {
            if (refusal == null) {
                body.add(buffer, length);
            }
        } catch (Problem e) {
            refusal = e;
            body.discard();
            memory.release();
        }
    }

    private void fail(Problem problem) {
        body.discard();
        whole.completeExceptionally(problem);
    }

    private static Problem tooSlow() {
        return new Problem(
                HttpStatus.REQUEST_TIMEOUT,
                "the body stalled, or took more than " + MAX_TIME.toSeconds() + "s to arrive");
    }

    private static Problem cutShort() {
        return new Problem(HttpStatus.BAD_REQUEST, "the body did not arrive whole");
    }
}
