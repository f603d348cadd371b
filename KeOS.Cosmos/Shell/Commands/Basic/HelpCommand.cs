namespace KeOS.Cosmos.Shell;

internal static class HelpCommand
{
    [ShellCommand("help", "[COMMAND]", "Lists the commands, or shows how to use one")]
    public static int Run(CommandContext context)
    {
        if (context.Operands is [string name])
        {
            if (CommandTable.Find(name) is not { } command)
                return context.Fail($"{name}: no such command");
            Describe(context, command);
            return 0;
        }

        int width = CommandTable.All.Max(command => command.Name.Length);
        foreach (Command command in CommandTable.All)
            context.WriteLine($"{command.Name.PadRight(width)}  {command.Description.Summary}");
        context.WriteLine("Any other word runs a program, by its path or from /bin. 'help COMMAND' shows a usage.");
        return 0;
    }

    public static void Describe(CommandContext context, Command command) =>
        context.WriteLine($"usage: {command.Synopsis}\n{command.Description.Summary}.");
}
