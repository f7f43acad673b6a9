package io.evenkeel.internal.scheduling.ledger;

import io.evenkeel.schemas.JobState;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** The tasks that nodes have, by each node's incarnation. */
public final class OnNodes {
    /** The tasks of one node. Those that wait may be very many, and are kept apart. */
    public static final class OnNode {
        private final Set<Task> settled = new LinkedHashSet<>();
        private final Set<Task> waiting = new LinkedHashSet<>();
        private final Set<Task> following = new LinkedHashSet<>();

        /** The running tasks, and the tasks of gangs, which hold their room from the moment they are assigned. */
        public Set<Task> settled() {
            return Collections.unmodifiableSet(settled);
        }

        /** Those that wait for room, in the order in which they were assigned. */
        public Set<Task> waiting() {
            return Collections.unmodifiableSet(waiting);
        }

        /** The tasks that wait for the job ahead of them under their order key to end. */
        public Set<Task> following() {
            return Collections.unmodifiableSet(following);
        }

        /** A copy of the settled, waiting and following tasks. */
        public List<Task> all() {
            return Stream.of(settled, waiting, following).flatMap(Set::stream).toList();
        }

        private Set<Task> placeOf(Task task) {
            if (task.owner().isHeld()) {
                return following;
            }
            return task.state() == JobState.RUNNING || task.job().getGang() ? settled : waiting;
        }

        private boolean isEmpty() {
            return settled.isEmpty() && waiting.isEmpty() && following.isEmpty();
        }
    }

    private final Map<String, OnNode> byIncarnation = new LinkedHashMap<>();
    private final OnNode none = new OnNode();
    private int assigned;

    OnNodes() {}

    /** The incarnations that have any task. */
    public List<String> incarnations() {
        return List.copyOf(byIncarnation.keySet());
    }

    /** The tasks of this incarnation. The result is valid until a task next changes. */
    public OnNode on(String incarnation) {
        return byIncarnation.getOrDefault(incarnation, none);
    }

    /** How many tasks are assigned and have not started, on all nodes together. */
    public int assigned() {
        return assigned;
    }

    boolean contains(Task task) {
        return on(task.entry().getIncarnation()).placeOf(task).contains(task);
    }

    void add(Task task) {
        assigned += task.state() == JobState.ASSIGNED ? 1 : 0;
        byIncarnation
                .computeIfAbsent(task.entry().getIncarnation(), unused -> new OnNode())
                .placeOf(task)
                .add(task);
    }

    void remove(Task task) {
        assigned -= task.state() == JobState.ASSIGNED ? 1 : 0;
        byIncarnation.computeIfPresent(
                task.entry().getIncarnation(),
                (unused, load) -> load.placeOf(task).remove(task) && load.isEmpty() ? null : load);
    }
}
