using System.Buffers;
using System.Text;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Library;

/// <summary>
/// The machine's terminal as the class library's Console needs it. The library edits and echoes lines itself, and
/// holds its lock on the input from <see cref="BeginRead"/> to <see cref="EndRead"/>.
/// </summary>
internal static class LibraryConsole
{
    private const int LongestCharacter = 4;

    private static Termios? s_settingsBeforeRead;
    private static bool s_isAskingForCursor;
    private static Queue<byte>? s_answer;

    /// <summary>The terminal on the library's standard descriptors.</summary>
    public static Terminal Terminal { get; private set; } = null!;

    public static bool ReadsControlC { get; set; }

    public static void Use(Terminal terminal) => Terminal = terminal;

    /// <summary>
    /// The library asks the terminal where the cursor is, and swallows all input until the answer. Neither the screen
    /// nor a script gives one, so it comes from here. Only the column is known, which is all that line editing needs.
    /// </summary>
    public static bool TryAnswerCursorQuestion(ReadOnlySpan<byte> written)
    {
        if (!s_isAskingForCursor || !written.SequenceEqual("\e[6n"u8))
            return false;
        s_answer = new Queue<byte>(
            Encoding.ASCII.GetBytes($"\e[1;{(Terminal.Column % Math.Max((int)Terminal.Size.Columns, 1)) + 1}R"));
        return true;
    }

    public static void BeginRead(bool hasTimeout)
    {
        Termios settings = (s_settingsBeforeRead ??= Terminal.Settings).WithoutEditing();
        (settings.Keys[(int)ControlKey.Minimum], settings.Keys[(int)ControlKey.Time]) = (1, 0);

        // No other read of the library's has a timeout.
        s_isAskingForCursor = hasTimeout;
        if (ReadsControlC)
            settings.Local &= ~LocalModes.Signals;
        Terminal.Settings = settings;
    }

    public static void EndRead()
    {
        if (s_settingsBeforeRead is { } settings)
            Terminal.Settings = settings;
        (s_settingsBeforeRead, s_isAskingForCursor) = (null, false);
    }

    /// <summary>
    /// The library needs whole characters and escape sequences, and keeps whatever else it gets. So this stops at the
    /// end of a line, and leaves the next pasted one to the next reader.
    /// </summary>
    public static Result<int> Read(Span<byte> bytes)
    {
        if (s_answer is not null && s_answer.TryDequeue(out bytes[0]))
            return 1;

        int count = 0;
        int characterStart = 0;
        while (count < bytes.Length)
        {
            if (Terminal.Read(bytes.Slice(count, 1)).Fails(out int read, out KernelError error) || read == 0)
                return count > 0 || error == KernelError.None ? count : error;
            if (Rune.DecodeFromUtf8(bytes[characterStart..++count], out _, out _) == OperationStatus.NeedMoreData)
                continue;
            characterStart = count;
            if (bytes[count - 1] == '\n' || bytes.Length - count < LongestCharacter || !Terminal.HasInput)
                break;
        }

        return count;
    }
}
