namespace KeOS.Cosmos.Shell;

/// <summary>Reads lines until they make a whole <see cref="Entry"/>, so that none runs out of its context.</summary>
internal sealed class EntryReader(
    Func<string, Result<string>> readLine, Predicate<string> isCommand, Action<string> complain)
{
    private const string Prompt = "keos> ";
    private const string ContinuationPrompt = "> ";

    /// <summary>Fails as the line editor does. The entry is unfinished only if it may not continue.</summary>
    public Result<Entry> Read(bool mayContinue)
    {
        var entry = new Entry(isCommand);
        bool hasWarned = false;
        do
        {
            if (entry.Closer is { } closer && !hasWarned)
            {
                hasWarned = true;
                complain($"{Parser.Parse(entry.Text, out _, isCommand)}. Skipping to '{closer}' or Ctrl-C");
            }

            Result<string> line = readLine(entry.IsUnfinished ? ContinuationPrompt : Prompt);
            if (entry.IsUnfinished && line.Error != KernelError.Interrupted
                && (!line.IsOk || entry.Text.Length > LineEditor.LongestLine))
                return SkipAll();
            if (!line.IsOk)
                return line.Error;
            entry.Add(line.Value);
        }
        while (entry.IsUnfinished && mayContinue);
        return entry;
    }

    // With a part of the entry lost, there is no telling where it ends.
    private KernelError SkipAll()
    {
        complain($"the command has more than {LineEditor.LongestLine} characters. Skipping to Ctrl-C");
        while (readLine(ContinuationPrompt).Error != KernelError.Interrupted)
        {
        }

        return KernelError.Interrupted;
    }
}
