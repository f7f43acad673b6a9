package io.evenkeel.internal.scheduling.scale;

/**
 * The size that a pool has, and the size that it should have.
 *
 * @param cores those of the live nodes that take work, which are counted in {@code nodes}
 * @param coresNeeded what the work asks for at this moment; {@code coresWanted} follows it without flapping
 */
public record Scale(int cores, int nodes, int coresInUse, int coresNeeded, int coresWanted, int nodesWanted) {}
