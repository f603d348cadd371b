using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Terminals;

/// <summary>Applies <see cref="OutputModes"/>, and follows the cursor's column so that a tab can be erased.</summary>
internal sealed class TerminalOutput(TerminalLine line)
{
    public const int TabWidth = 8;

    private const int BatchSize = 512;

    public int Column { get; private set; }

    /// <summary>Whether any byte would fit, even a tab that becomes spaces.</summary>
    public bool HasRoom => line.Room >= TabWidth;

    public static bool IsContinuation(byte value) => (value & 0xC0) == 0x80;

    public static bool IsControl(byte value) => value is < (byte)' ' or 0x7F;

    /// <summary>Sends as many of the bytes as the line has room for, and returns how many.</summary>
    public int Write(ReadOnlySpan<byte> bytes, OutputModes modes)
    {
        if ((modes & OutputModes.Process) == 0)
            modes = OutputModes.None;
        Span<byte> batch = stackalloc byte[BatchSize];
        int done = 0;
        while (done < bytes.Length && HasRoom)
        {
            int length = 0;
            for (int last = Math.Min(BatchSize, line.Room) - TabWidth; done < bytes.Length && length <= last; done++)
                length += Translate(bytes[done], modes, batch[length..]);
            line.Send(batch[..length]);
        }

        return done;
    }

    private int Translate(byte value, OutputModes modes, Span<byte> result)
    {
        result[0] = value;
        switch (value)
        {
            case (byte)'\n' when (modes & OutputModes.NewlineToReturnNewline) != 0:
                Column = 0;
                "\r\n"u8.CopyTo(result);
                return 2;
            case (byte)'\r' when (modes & OutputModes.NoReturnAtColumnZero) != 0 && Column == 0:
                return 0;
            case (byte)'\r' when (modes & OutputModes.ReturnToNewline) != 0:
                result[0] = (byte)'\n';
                goto case (byte)'\n';
            case (byte)'\n':
                // Output that is not processed reaches a screen on which a newline starts the next row.
                Column = modes == OutputModes.None || (modes & OutputModes.NewlineReturns) != 0 ? 0 : Column;
                return 1;
            case (byte)'\r':
                Column = 0;
                return 1;
            case (byte)'\t':
                int spaces = TabWidth - (Column & (TabWidth - 1));
                Column += spaces;
                if ((modes & OutputModes.ExpandTabs) != OutputModes.ExpandTabs)
                    return 1;
                result[..spaces].Fill((byte)' ');
                return spaces;
            case (byte)'\b':
                Column = Math.Max(Column - 1, 0);
                return 1;
            default:
                Column += IsControl(value) || IsContinuation(value) ? 0 : 1;
                return 1;
        }
    }
}
