package io.evenkeel.internal.cli;

import io.evenkeel.internal.cli.clients.BatchCommands;
import io.evenkeel.internal.cli.clients.ExplainCommand;
import io.evenkeel.internal.cli.clients.FeedCommands;
import io.evenkeel.internal.cli.clients.JobCommands;
import io.evenkeel.internal.cli.clients.LogsCommand;
import io.evenkeel.internal.cli.clients.NodeCommands;
import io.evenkeel.internal.cli.clients.PoolCommands;
import io.evenkeel.internal.cli.clients.QueueCommands;
import io.evenkeel.internal.cli.clients.RetryCancelCommands;
import io.evenkeel.internal.cli.clients.RunCommand;
import io.evenkeel.internal.cli.clients.ScheduleCommands;
import io.evenkeel.internal.cli.clients.SubmitCommand;
import io.evenkeel.internal.cli.demo.DemoCommand;
import io.evenkeel.internal.cli.experiments.ReplayCommand;
import io.evenkeel.internal.cli.experiments.SimulateCommand;
import io.evenkeel.internal.cli.experiments.SimulateFaultsCommand;
import io.evenkeel.internal.cli.experiments.SoakCommand;
import io.evenkeel.internal.cli.plan.PlanCommand;
import io.evenkeel.internal.cli.servers.BrokerCommand;
import io.evenkeel.internal.cli.servers.DevCommand;
import io.evenkeel.internal.cli.servers.GatewayCommand;
import io.evenkeel.internal.cli.servers.NodeCommand;
import io.evenkeel.internal.cli.servers.TokenCommand;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Help;
import picocli.CommandLine.Model.UsageMessageSpec;

/**
 * Lists the subcommands, and builds parsers for them. Registering a subcommand with picocli loads the classes of all
 * its options, and doing that for every subcommand takes longer than a client command's whole work. So where possible,
 * only the subcommand that the arguments name is registered.
 */
final class Commands {
    private record Group(String heading, List<Class<?>> commands) {}

    /** In the order of the help, the daily ones first. */
    private static final List<Group> GROUPS = List.of(
            new Group(
                    "Daily",
                    List.of(
                            RunCommand.class,
                            SubmitCommand.class,
                            LogsCommand.class,
                            BatchCommands.Wait.class,
                            RetryCancelCommands.Retry.class,
                            RetryCancelCommands.Cancel.class,
                            ScheduleCommands.class)),
            new Group(
                    "Status",
                    List.of(
                            JobCommands.ListJobs.class,
                            JobCommands.ShowJob.class,
                            BatchCommands.ListBatches.class,
                            BatchCommands.ShowBatch.class,
                            ScheduleCommands.ListSchedules.class)),
            new Group(
                    "Server",
                    List.of(
                            DemoCommand.class,
                            DevCommand.class,
                            GatewayCommand.class,
                            NodeCommand.class,
                            BrokerCommand.class,
                            TokenCommand.class)),
            new Group(
                    "Pool",
                    List.of(
                            NodeCommands.ListNodes.class,
                            NodeCommands.Drain.class,
                            NodeCommands.Resume.class,
                            PoolCommands.ShowScale.class,
                            PoolCommands.ShowUsage.class,
                            QueueCommands.ListQueues.class,
                            QueueCommands.class,
                            PoolCommands.ListKinds.class,
                            FeedCommands.ListFeeds.class,
                            FeedCommands.class,
                            PoolCommands.ListSteps.class,
                            ExplainCommand.class)),
            new Group(
                    "Experiment",
                    List.of(
                            PlanCommand.class,
                            ReplayCommand.class,
                            SimulateCommand.class,
                            SimulateFaultsCommand.class,
                            SoakCommand.class)),
            new Group("Other", List.of(SchemasCommand.class, AutoComplete.GenerateCompletion.class)));

    private static final List<Class<?>> ALL =
            GROUPS.stream().flatMap(group -> group.commands().stream()).toList();

    private Commands() {}

    /** A parser with every subcommand. */
    static CommandLine all() {
        CommandLine root = parser(ALL);
        root.getHelpSectionMap().put(UsageMessageSpec.SECTION_KEY_COMMAND_LIST_HEADING, help -> "");
        root.getHelpSectionMap().put(UsageMessageSpec.SECTION_KEY_COMMAND_LIST, Commands::listInGroups);
        return root;
    }

    /** A parser with at least the subcommand that these arguments run. */
    static CommandLine neededFor(List<String> arguments) {
        for (Class<?> command : ALL) {
            // The command that generates the completion script needs all the other commands in its parser.
            if (command != AutoComplete.GenerateCompletion.class && arguments.indexOf(nameOf(command)) == 0) {
                return parser(List.of(command));
            }
        }
        return all();
    }

    private static String listInGroups(Help help) {
        StringBuilder text = new StringBuilder();
        for (Group group : GROUPS) {
            Map<String, Help> commands = new LinkedHashMap<>();
            group.commands()
                    .forEach(command ->
                            commands.put(nameOf(command), help.subcommands().get(nameOf(command))));
            text.append(help.createHeading("%n%s Commands:%n", group.heading())).append(help.commandList(commands));
        }
        return text.toString();
    }

    private static String nameOf(Class<?> command) {
        return command.getAnnotation(Command.class).name();
    }

    private static CommandLine parser(List<Class<?>> commands) {
        CommandLine root = new CommandLine(new Main());
        commands.forEach(root::addSubcommand);
        return root;
    }
}
