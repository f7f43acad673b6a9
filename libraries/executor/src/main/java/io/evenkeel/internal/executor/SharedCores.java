package io.evenkeel.internal.executor;

/** How direct feeds get a node's cores, which they share with its jobs. It is thread-safe, and never blocks. */
public interface SharedCores {
    /** Tries to borrow one core, and returns whether that worked. A caller that is refused should ask again soon. */
    boolean borrow();

    void giveBack();

    /** Whether a job waits for a borrowed core. It is cheap enough to ask after every record. */
    boolean isWantedBack();
}
