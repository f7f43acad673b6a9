package io.evenkeel.internal.scheduling.state;

import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The jobs that have an order key and have not ended, each key's together and in the order of their arrival.
 * Thread-safe.
 */
public final class OrderKeys {
    private record Place(String key, long sequence) {
        static final Comparator<Place> ORDER = Comparator.comparing(Place::key).thenComparingLong(Place::sequence);
    }

    private final NavigableMap<Place, StoredJob> jobs = new TreeMap<>(Place.ORDER);

    OrderKeys() {}

    /** The job with the same key that is just ahead of this one. */
    public Optional<StoredJob> ahead(StoredJob job) {
        return placeOf(job).flatMap(place -> neighbour(place, jobs::lowerEntry));
    }

    /** The job with the same key that is just behind this one. */
    public Optional<StoredJob> behind(StoredJob job) {
        return placeOf(job).flatMap(place -> neighbour(place, jobs::higherEntry));
    }

    /** The job that a new one with this key would come after. */
    public Optional<StoredJob> last(String key) {
        return neighbour(new Place(key, Long.MAX_VALUE), jobs::lowerEntry);
    }

    public synchronized boolean isEmpty() {
        return jobs.isEmpty();
    }

    /** A copy of all these jobs, by key and then in order of arrival. */
    public synchronized List<StoredJob> all() {
        return List.copyOf(jobs.values());
    }

    /** Takes every change of a job. {@code before} is null for a new job, and {@code next} for a forgotten one. */
    synchronized void replace(@Nullable StoredJob before, @Nullable StoredJob next) {
        if (before != null && !before.hasEnded()) {
            placeOf(before).ifPresent(jobs::remove);
        }
        if (next != null && !next.hasEnded()) {
            placeOf(next).ifPresent(place -> jobs.put(place, next));
        }
    }

    private synchronized Optional<StoredJob> neighbour(
            Place place, Function<Place, Map.@Nullable Entry<Place, StoredJob>> step) {
        return Optional.ofNullable(step.apply(place))
                .filter(other -> other.getKey().key().equals(place.key()))
                .map(Map.Entry::getValue);
    }

    private static Optional<Place> placeOf(StoredJob job) {
        return job.job().getOrderKey().map(key -> new Place(key, job.entry().getSequence()));
    }
}
