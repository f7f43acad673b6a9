package io.evenkeel.internal.executor;

import static java.util.Comparator.comparingInt;

import io.evenkeel.internal.jobs.LogSource;
import io.evenkeel.internal.jobs.Outputs;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.schemas.OutputChunk;
import io.evenkeel.schemas.Assignment;
import java.io.OutputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/**
 * Buffers the output of a node's attempts on its way to Kafka, and gives it out round-robin. A writer never waits: when
 * the queue is full, the attempt with the most buffered output loses a block. Thread-safe.
 */
final class OutputQueue {
    /** The longest that an attempt's report waits for its output. */
    private static final Duration REPORT_PATIENCE = Duration.ofSeconds(15);

    /** A chunk, and whose it is. */
    record Piece(AttemptId attempt, String key, OutputChunk chunk) {}

    /** What one attempt writes to. */
    final class Log {
        private final AttemptId id;
        private final String job;
        private final OutputBuffer buffer = new OutputBuffer();
        private final OutputTail tail = new OutputTail();
        private final CompletableFuture<Void> settled = new CompletableFuture<>();
        private CompletableFuture<Void> reported = settled;
        private boolean stopped;

        private Log(Assignment assignment) {
            id = AttemptId.of(assignment);
            job = assignment.getJob().getId();
        }

        OutputStream stream(LogSource source) {
            return new OutputStream() {
                @Override
                public void write(int octet) {
                    write(new byte[] {(byte) octet}, 0, 1);
                }

                @Override
                public void write(byte[] bytes, int from, int length) {
                    Objects.checkFromIndexSize(from, length, bytes.length);
                    append(Log.this, source, bytes, from, length);
                }
            };
        }

        /** Closes the log to further writes, and returns the tail of what was written. */
        String end() {
            synchronized (OutputQueue.this) {
                seal(this);
                return tail.text();
            }
        }
    }

    private final long maxBlocks;
    private final Map<AttemptId, Log> logs = new HashMap<>();
    private final Set<Log> turns = new LinkedHashSet<>();
    private int blocks;

    /** The number of logs that have ended and are not yet wholly in Kafka. */
    private int unsettled;

    private boolean flowing = true;

    OutputQueue(long maxBytes) {
        maxBlocks = maxBytes / OutputBuffer.BLOCK_BYTES;
    }

    synchronized Log open(Assignment assignment) {
        Log log = new Log(assignment);
        logs.put(log.id, log);
        return log;
    }

    /**
     * Notes that the attempt was told to stop. No report will tell the log's readers that it is over, so the log's last
     * chunk is sent even if nothing was written.
     */
    synchronized void onStop(AttemptId id) {
        Log log = logs.get(id);
        if (log != null) {
            log.stopped = true;
        }
    }

    /**
     * Ends the attempt's log, and reports once Kafka has all of it or will not get it. {@code report} must not block.
     */
    synchronized void afterOutput(AttemptId id, Runnable report) {
        Log log = logs.get(id);
        if (log == null) {
            report.run();
        } else {
            seal(log);
            log.reported = log.reported.thenRun(report);
        }
    }

    /**
     * Waits until there is something to send. Unless an attempt has ended, it also waits until {@code gatherUntil}, so
     * that more output can gather.
     */
    synchronized void await(long gatherUntil) throws InterruptedException {
        for (long now = Monotonic.now();
                turns.isEmpty() || (unsettled == 0 && now < gatherUntil);
                now = Monotonic.now()) {
            wait(turns.isEmpty() ? 0 : gatherUntil - now);
        }
    }

    /** The next chunks, one from each attempt in turn, until they have this many bytes. */
    synchronized List<Piece> take(int bytes) {
        List<Piece> pieces = new ArrayList<>();
        for (int taken = 0; taken < bytes && !turns.isEmpty(); ) {
            Log log = turns.iterator().next();
            turns.remove(log);
            if (log.buffer.hasNext()) {
                blocks -= log.buffer.blocks();
                OutputChunk chunk = log.buffer.next();
                blocks += log.buffer.blocks();
                taken += chunk.getData().remaining();
                pieces.add(new Piece(
                        log.id, Outputs.key(log.job, log.id.sequence(), log.id.task(), log.id.attempt()), chunk));
            }
            if (log.buffer.hasNext()) {
                turns.add(log);
            }
        }
        return pieces;
    }

    synchronized void onSent(List<Piece> pieces) {
        pieces.stream()
                .filter(piece -> piece.chunk().getLast())
                .map(piece -> logs.get(piece.attempt()))
                .filter(Objects::nonNull)
                .forEach(this::settle);
    }

    /**
     * Sets whether output can be written to Kafka. While it cannot, the output of attempts that end is dropped, so that
     * their reports do not wait.
     */
    synchronized void setFlowing(boolean flows) {
        flowing = flows;
        if (!flows) {
            logs.values().stream().filter(log -> log.buffer.hasEnded()).toList().forEach(this::settle);
        }
    }

    synchronized boolean isSettled() {
        return unsettled == 0;
    }

    private synchronized void append(Log log, LogSource source, byte[] bytes, int from, int length) {
        if (log.buffer.hasEnded()) {
            return;
        }
        log.tail.write(bytes, from, length);
        blocks -= log.buffer.blocks();
        log.buffer.append(source, bytes, from, length);
        blocks += log.buffer.blocks();
        for (; blocks > maxBlocks; blocks--) {
            Collections.max(logs.values(), comparingInt(other -> other.buffer.blocks()))
                    .buffer
                    .shed();
        }
        if (log.buffer.hasNext() && turns.add(log)) {
            notifyAll();
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // It returns the same future.
    private void seal(Log log) {
        if (log.buffer.hasEnded()) {
            return;
        }
        log.buffer.end();
        unsettled++;
        if (flowing && (log.stopped || !log.buffer.isBlank())) {
            log.settled.completeOnTimeout(null, REPORT_PATIENCE.toMillis(), TimeUnit.MILLISECONDS);
            turns.add(log);
            notifyAll();
        } else {
            settle(log);
        }
    }

    private void settle(Log log) {
        logs.remove(log.id);
        turns.remove(log);
        blocks -= log.buffer.blocks();
        unsettled--;
        log.settled.complete(null);
    }
}
