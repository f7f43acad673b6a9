package io.evenkeel.internal.node.cpu;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.management.OperatingSystemMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The limits that Linux's control groups, of version 1 or 2, put on this process. The JVM's own reading will not do: it
 * rounds a CPU quota up, and some builds find no limit at all on new kernels.
 */
public final class ControlGroups {
    private static final Pattern MOUNT = Pattern.compile("(?:\\S+ ){3}(\\S+) (\\S+) .* - (cgroup2?) \\S+ (\\S+)");
    private static final Pattern MEMBERSHIP = Pattern.compile("\\d+:([^:]*):(/.*)");
    private static final Pattern OCTAL_ESCAPE = Pattern.compile("\\\\([0-7]{3})");

    private final List<Path> cpuGroups;
    private final List<Path> memoryGroups;

    /** {@code root} holds {@code proc} and the mount points. */
    ControlGroups(Path root) {
        cpuGroups = groups(root, "cpu");
        memoryGroups = groups(root, "memory");
    }

    public static ControlGroups ofThisProcess() {
        return new ControlGroups(Path.of("/"));
    }

    /**
     * Reads the current limits, which can change when a container is resized. Without limits, it returns the cores and
     * memory that the JVM sees.
     */
    public Allowance allowance() {
        return within(
                Runtime.getRuntime().availableProcessors(),
                ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class).getTotalMemorySize());
    }

    Allowance within(int processors, long memoryBytes) {
        double cores = cpuGroups.stream().mapToDouble(ControlGroups::quota).reduce(processors, Math::min);
        double bytes = memoryGroups.stream().mapToDouble(ControlGroups::memory).reduce((double) memoryBytes, Math::min);
        return new Allowance(cores, (int) (bytes / (1 << 20)));
    }

    private static double quota(Path group) {
        String[] max = read(group.resolve("cpu.max")).split(" ", -1);
        double quota = limit(max.length == 2 ? max[0] : read(group.resolve("cpu.cfs_quota_us")));
        double period = limit(max.length == 2 ? max[1] : read(group.resolve("cpu.cfs_period_us")));
        return Double.isFinite(period) ? quota / period : Double.POSITIVE_INFINITY;
    }

    private static double memory(Path group) {
        return Math.min(limit(read(group.resolve("memory.max"))), limit(read(group.resolve("memory.limit_in_bytes"))));
    }

    /**
     * Parses a limit, and returns infinity if there is none. The kernel shows "no limit" as {@code max}, as -1, or by
     * having no file.
     */
    private static double limit(String text) {
        return text.matches("[1-9]\\d*") ? Double.parseDouble(text) : Double.POSITIVE_INFINITY;
    }

    /** The folders of the process's group and of those above it, whose limits bind it too. */
    private static List<Path> groups(Path root, String controller) {
        List<Path> folders = new ArrayList<>();
        List<Matcher> memberships = lines(root.resolve("proc/self/cgroup"), MEMBERSHIP);
        for (Matcher mount : lines(root.resolve("proc/self/mountinfo"), MOUNT)) {
            boolean unified = mount.group(3).equals("cgroup2");
            for (Matcher membership : memberships) {
                if (unified
                        ? membership.group(1).isEmpty()
                        : lists(mount.group(4), controller) && lists(membership.group(1), controller)) {
                    folders.addAll(
                            lineage(root, unescape(mount.group(2)), unescape(mount.group(1)), membership.group(2)));
                }
            }
        }
        return folders;
    }

    /**
     * Returns the folders of the group {@code own} and of its ancestors, up to the mount point. {@code mounted} is the
     * group at the mount point: in a container that is often the container's own group, and not the root of the tree.
     */
    private static List<Path> lineage(Path root, String mountPoint, String mounted, String own) {
        List<Path> folders = new ArrayList<>();
        try {
            Path top = root.resolve(mountPoint.substring(1));
            if (Path.of(own).startsWith(mounted)) {
                Path folder =
                        top.resolve(Path.of(mounted).relativize(Path.of(own))).normalize();
                for (; folder != null && folder.startsWith(top); folder = folder.getParent()) {
                    folders.add(folder);
                }
            }
            return folders;
        } catch (InvalidPathException notInThisLocale) {
            return List.of();
        }
    }

    private static boolean lists(String commaSeparated, String controller) {
        return List.of(commaSeparated.split(",")).contains(controller);
    }

    private static String unescape(String path) {
        return OCTAL_ESCAPE
                .matcher(path)
                .replaceAll(
                        escape -> Matcher.quoteReplacement(Character.toString(Integer.parseInt(escape.group(1), 8))));
    }

    private static List<Matcher> lines(Path file, Pattern form) {
        return read(file).lines().map(form::matcher).filter(Matcher::matches).toList();
    }

    private static String read(Path file) {
        try {
            return new String(Files.readAllBytes(file), UTF_8).strip();
        } catch (IOException absent) {
            return "";
        }
    }
}
