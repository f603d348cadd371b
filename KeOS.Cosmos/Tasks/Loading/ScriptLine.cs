namespace KeOS.Cosmos.Tasks;

/// <summary>The first line of a script: <c>#!interpreter [one argument]</c>, as <c>execve(2)</c> reads it.</summary>
internal readonly ref struct ScriptLine
{
    private const int MaxLength = 255;

    /// <summary>The interpreter is empty if the line names none, or one whose path is cut off.</summary>
    public ScriptLine(ReadOnlySpan<byte> start)
    {
        ReadOnlySpan<byte> blanks = " \t"u8;
        int end = start[..Math.Min(start.Length, MaxLength + 1)].IndexOfAny("\n\0"u8);
        bool isCutOff = end < 0 && start.Length > MaxLength;
        ReadOnlySpan<byte> line =
            start[Marker.Length..(end < 0 ? Math.Min(start.Length, MaxLength) : end)].TrimStart(blanks);
        int gap = line.IndexOfAny(blanks);
        Interpreter = gap >= 0 ? line[..gap] : isCutOff ? default : line;
        Argument = gap >= 0 ? line[gap..].Trim(blanks) : default;
    }

    public static ReadOnlySpan<byte> Marker => "#!"u8;

    public ReadOnlySpan<byte> Interpreter { get; }

    public ReadOnlySpan<byte> Argument { get; }

    /// <summary>The strings that take the place of the script's first argument, each with its NUL.</summary>
    public byte[] Pack(ReadOnlySpan<byte> scriptPath) =>
        Argument.IsEmpty
            ? [.. Interpreter, 0, .. scriptPath, 0]
            : [.. Interpreter, 0, .. Argument, 0, .. scriptPath, 0];
}
