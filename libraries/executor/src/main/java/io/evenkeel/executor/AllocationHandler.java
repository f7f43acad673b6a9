package io.evenkeel.executor;

import io.evenkeel.schemas.Allocation;

/**
 * Acts on a node's allocations.
 *
 * <p>It is called on one thread, in the order in which the node published. It may block, which delays later allocations
 * and nothing else. If it throws, it is given the same allocation again after a pause. After a crash the last
 * allocation may come again, so remember {@link Allocation#getStep} if acting twice would do harm.
 */
@FunctionalInterface
public interface AllocationHandler {
    void handle(Allocation allocation) throws Exception;
}
