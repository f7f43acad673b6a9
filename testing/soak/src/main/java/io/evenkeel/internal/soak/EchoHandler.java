package io.evenkeel.internal.soak;

import io.evenkeel.executor.Attempt;
import io.evenkeel.executor.Completion;
import io.evenkeel.executor.JobHandler;
import org.apache.kafka.common.utils.Utils;

/** Replies with a record's value. Only the nodes of a soak are given it, as a plug-in. */
public final class EchoHandler implements JobHandler {
    static final String TYPE = "echo";

    @Override
    public String type() {
        return TYPE;
    }

    @Override
    public Completion handle(Attempt attempt) {
        return Completion.succeeded()
                .withReply(Utils.toArray(
                        attempt.job().getRecord().orElseThrow().getValue().orElseThrow()));
    }
}
