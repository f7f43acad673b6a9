package io.evenkeel.internal.messaging;

import java.util.concurrent.ThreadFactory;

/** Helper threads, which do not keep the JVM alive. */
public final class Threads {
    private Threads() {}

    public static ThreadFactory named(String name) {
        return task -> {
            Thread thread = new Thread(task, "evenkeel-" + name);
            thread.setDaemon(true);
            return thread;
        };
    }

    public static void start(String name, Runnable task) {
        named(name).newThread(task).start();
    }
}
