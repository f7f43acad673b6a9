package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.scheduling.state.Needs;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.text.Text;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;

/** The hard limits on where a task can run. Each returns why a node fails it. */
final class Filters {
    private Filters() {}

    static Stage by(BiFunction<Needs, ExecutorInfo, Optional<String>> filter) {
        return new Stage() {
            @Override
            public Optional<String> refusal(Needs needs, Host host) {
                return filter.apply(needs, host.executor());
            }
        };
    }

    static Optional<String> handler(Needs needs, ExecutorInfo node) {
        if (!needs.program().isEmpty() && !node.getPrograms().contains(needs.program())) {
            return Optional.of("the command " + Text.quote(needs.program()) + " is not allowed by --allow-command");
        }
        String outage = node.getOutages().get(needs.type());
        if (outage != null) {
            return Optional.of("the handler for " + Text.quote(needs.type()) + " is down: " + outage);
        }
        return node.getTypes().contains(needs.type())
                ? Optional.empty()
                : Optional.of("no handler for the type " + Text.quote(needs.type()));
    }

    static Optional<String> release(Needs needs, ExecutorInfo node) {
        if (needs.fed() && !node.getFeeds()) {
            return Optional.of("too old a release for the jobs of feeds");
        }
        if (needs.pipelined() && !node.getPipelines()) {
            return Optional.of("too old a release for a command that has files or belongs to a run");
        }
        return (needs.gang() > 0 || needs.preemptible()) && node.getHost().isEmpty()
                ? Optional.of("too old a release for gangs and preemption")
                : Optional.empty();
    }

    static Optional<String> resources(Needs needs, ExecutorInfo node) {
        for (Map.Entry<String, Double> resource : needs.resources().entrySet()) {
            int units = node.getResources().getOrDefault(resource.getKey(), 0);
            if (resource.getValue() > units) {
                return Optional.of((units == 0 ? "no " : "only " + units + " of the ") + "resource "
                        + Text.quote(resource.getKey()));
            }
        }
        return Optional.empty();
    }

    static Optional<String> environment(Needs needs, ExecutorInfo node) {
        for (String variable : needs.variables()) {
            if (!node.getVariables().contains(variable)) {
                return Optional.of("the variable " + Text.quote(variable) + " is not allowed by --allow-env");
            }
        }
        for (String secret : needs.secrets()) {
            if (!node.getSecrets().contains(secret)) {
                return Optional.of("no secret " + Text.quote(secret) + " is given by --secret");
            }
        }
        boolean allowed = needs.workdir().isEmpty()
                || node.getWorkDir()
                        .filter(root -> needs.workdir().equals(Needs.ANY_WORKDIR)
                                || (needs.workdir() + "/").startsWith(root.endsWith("/") ? root : root + "/"))
                        .isPresent();
        return allowed ? Optional.empty() : Optional.of("its workdir is not within --work-dir");
    }

    static Optional<String> size(Needs needs, ExecutorInfo node) {
        if (needs.cores() > node.getCores()) {
            return Optional.of("fewer than " + needs.cores() + " cores");
        }
        return needs.memoryMb() > node.getMemoryMb()
                ? Optional.of("less than " + needs.memoryMb() + " MiB of memory")
                : Optional.empty();
    }

    static Optional<String> labels(Needs needs, ExecutorInfo node) {
        return needs.labels().entrySet().stream()
                .filter(label -> !label.getValue().equals(node.getLabels().get(label.getKey())))
                .findFirst()
                .map(label -> "no label " + Text.quote(label.getKey() + "=" + label.getValue()));
    }
}
