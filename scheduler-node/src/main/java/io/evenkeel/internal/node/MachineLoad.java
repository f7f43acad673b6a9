package io.evenkeel.internal.node;

import com.sun.management.OperatingSystemMXBean;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.node.Load;
import io.evenkeel.node.LoadSource;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.function.DoubleSupplier;
import java.util.function.IntSupplier;
import java.util.function.LongSupplier;

/**
 * The load of the machine, or of the container: the JVM reads both figures from the control group where there is one.
 */
public final class MachineLoad implements LoadSource {
    /** The JVM reports the load since it was last asked, and a shorter span than this is mostly noise. */
    private static final long MIN_WINDOW_MS = 500;

    private final double speed;
    private final IntSupplier cores;
    private final DoubleSupplier busyShare;
    private final LongSupplier clock;
    private long nextReadingAt;
    private double reading;

    MachineLoad(double speed, IntSupplier cores, DoubleSupplier busyShare, LongSupplier clock) {
        if (!(speed > 0 && Double.isFinite(speed))) {
            throw new IllegalArgumentException("the speed must be above 0");
        }
        this.speed = speed;
        this.cores = cores;
        this.busyShare = busyShare;
        this.clock = clock;
        nextReadingAt = clock.getAsLong();
    }

    public static MachineLoad ofThisMachine(double speed) {
        OperatingSystemMXBean system = ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class);
        return new MachineLoad(speed, system::getAvailableProcessors, system::getCpuLoad, Monotonic::now);
    }

    @Override
    public synchronized Load sample(Duration horizon) {
        long now = clock.getAsLong();
        if (now >= nextReadingAt) {
            nextReadingAt = now + MIN_WINDOW_MS;
            double share = busyShare.getAsDouble();
            // The JVM says "unknown" with a negative number or NaN; the last reading then stands.
            if (share >= 0) {
                reading = Math.min(1, share);
            }
        }
        int count = cores.getAsInt();
        return LoadSource.fixed(count, speed, count * reading).sample(horizon);
    }
}
