namespace KeOS.Cosmos.Shell;

internal static class VariableCommands
{
    [ShellCommand("export", "[NAME=VALUE...]", "Sets variables, or lists them; programs get them all")]
    public static int Export(CommandContext context)
    {
        if (context.Operands is [])
            context.Write(
                string.Concat(context.Variables.Environment.Order(StringComparer.Ordinal).Select(pair => pair + "\n")));
        return context.ForEach(context.Operands, word =>
        {
            if (Variables.IsAssignment(word))
                context.Variables.Assign(word);
            else if (word == "" || Variables.NameLength(word) != word.Length)
                return context.Fail($"{word}: not a variable's name");
            return 0;
        });
    }

    [ShellCommand("unset", "NAME...", "Removes variables")]
    public static int Unset(CommandContext context)
    {
        foreach (string name in context.Operands)
            context.Variables.Remove(name);
        return 0;
    }

    [ShellCommand("history", "", "Lists the lines entered lately")]
    public static int ShowHistory(CommandContext context)
    {
        context.Write(string.Concat(context.Shell.History.Lines.Select((line, index) => $"{index + 1,4}  {line}\n")));
        return 0;
    }
}
