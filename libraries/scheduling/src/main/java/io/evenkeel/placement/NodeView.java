package io.evenkeel.placement;

import java.util.Map;

/** A node that runs jobs. Evenkeel implements this, and may add methods. */
public interface NodeView {
    String id();

    int cores();

    /** The speed of one core, as a multiple of the reference core's. */
    double speed();

    int memoryMb();

    Map<String, String> labels();
}
