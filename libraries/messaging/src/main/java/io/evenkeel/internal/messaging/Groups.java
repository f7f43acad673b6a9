package io.evenkeel.internal.messaging;

import java.util.List;
import java.util.Optional;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ConsumerGroupDescription;
import org.apache.kafka.common.errors.GroupIdNotFoundException;

/** Looks at consumer groups, in a way that Kafka's 3.9 and 4.x clients both know. */
public final class Groups {
    private Groups() {}

    /** Empty if the group has no members. It blocks. */
    public static Optional<ConsumerGroupDescription> describe(Admin admin, String group) {
        try {
            return Optional.ofNullable(Connection.await(
                                    admin.describeConsumerGroups(List.of(group)).all())
                            .get(group))
                    .filter(found -> !found.members().isEmpty());
        } catch (GroupIdNotFoundException e) {
            return Optional.empty();
        }
    }

    @SuppressWarnings({"deprecation", "removal"}) // Its successor is not in the 3.9 client.
    public static boolean isStable(ConsumerGroupDescription group) {
        return group.state().name().equals("STABLE");
    }
}
