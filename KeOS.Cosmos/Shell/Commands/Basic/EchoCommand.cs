namespace KeOS.Cosmos.Shell;

internal static class EchoCommand
{
    [ShellCommand("echo", "[-n] [WORD...]", "Prints its words, and a new line unless -n is given", IsRaw = true)]
    public static int Run(CommandContext context)
    {
        bool endsLine = context.Operands is not ["-n", ..];
        context.Write(string.Join(' ', context.Operands.Skip(endsLine ? 0 : 1)) + (endsLine ? "\n" : ""));
        return 0;
    }

    [ShellCommand("clear", "", "Clears the screen")]
    public static int Clear(CommandContext context)
    {
        context.Write("\e[H\e[2J");
        return 0;
    }
}
