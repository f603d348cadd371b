namespace KeOS.Cosmos.Shell;

internal static class HelpCommand
{
    private const int ScreenColumns = 80;

    [ShellCommand("help", "[-a|--all] [COMMAND]", "Lists the commands, with -a their purposes, or explains one")]
    public static int Run(CommandContext context)
    {
        if (context.Operands is [string name])
        {
            if (CommandTable.Find(name) is not { } command)
                return context.Fail($"{name}: no such command{ProgramHint.For(context, name, "--help")}");
            Describe(context, command);
        }
        else if (context.Has("--all"))
        {
            int width = CommandTable.All.Max(command => command.Name.Length);
            foreach (BuiltInCommand command in CommandTable.All)
                context.WriteLine($"{command.Name.PadRight(width)}  {command.Description.Summary}");
        }
        else
        {
            context.WriteLine("The built-in commands:\n");
            context.Write(TextColumns.Arrange([.. CommandTable.All.Select(command => command.Name)], ScreenColumns));
            context.WriteLine("""

                'help COMMAND' explains one, and 'help -a | more' says what each does.
                Any other word runs a program, by its path or from /bin; 'ls /bin' lists those.
                For scripts, loops and the rest of a Unix shell, run 'sh'.
                """);
        }

        return 0;
    }

    public static void Describe(CommandContext context, BuiltInCommand command) =>
        context.WriteLine($"usage: {command.Synopsis}\n{command.Description.Summary}.");
}
