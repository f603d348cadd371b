using System.Buffers;
using System.Text;
using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Library;

/// <summary>
/// The machine's terminal as the class library's Console needs it. The library edits and echoes lines itself, and
/// holds its lock on the input from <see cref="BeginRead"/> to <see cref="EndRead"/>.
/// </summary>
internal static class LibraryConsole
{
    private const int LongestKey = 8;
    private const int MillisecondsWithinKey = 50;

    private static Termios? s_settingsBeforeRead;
    private static bool s_readsControlC;
    private static bool s_isAskingForCursor;
    private static Queue<byte>? s_answer;
    private static File s_file = null!;
    private static ThreadBase? s_writer;

    /// <summary>The terminal on the library's standard descriptors.</summary>
    public static Terminal Terminal { get; private set; } = null!;

    /// <summary>The library follows the cursor through its own output, and must hear of anybody else's.</summary>
    public static bool IsWriting => s_writer == ThreadBase.Current;

    public static bool ReadsControlC
    {
        get => s_readsControlC;
        set
        {
            s_readsControlC = value;
            s_settingsBeforeRead = s_settingsBeforeRead is { } saved ? WithSignals(saved, !value) : null;
            Terminal.Settings = WithSignals(Terminal.Settings, !value);
        }
    }

    public static void Use(Terminal terminal, File file)
    {
        (Terminal, s_file) = (terminal, file);
        terminal.Listener = LibrarySignals.Instance;
        terminal.Listener.NoteChange();
    }

    /// <summary>Writes to any of the library's files, and watches for those that are the console.</summary>
    public static Result<int> Write(File file, ReadOnlySpan<byte> bytes)
    {
        var source = new IoSource(bytes);
        if (file != s_file)
            return file.Write(ref source);
        if (TryAnswerCursorQuestion(bytes))
            return bytes.Length;

        s_writer = ThreadBase.Current;
        Result<int> written = file.Write(ref source);
        s_writer = null;
        return written;
    }

    public static void BeginRead(bool hasTimeout)
    {
        Termios settings = (s_settingsBeforeRead ??= Terminal.Settings).WithoutEditing();
        (settings.Keys[(int)ControlKey.Minimum], settings.Keys[(int)ControlKey.Time]) = (1, 0);

        // No other read of the library's has a timeout.
        s_isAskingForCursor = hasTimeout;
        settings.Input &= ~InputModes.FlowControl;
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
        int keyStart = 0;
        while (count < bytes.Length)
        {
            if (Terminal.Read(bytes.Slice(count, 1)).Fails(out int read, out KernelError error) || read == 0)
                return count > 0 || error == KernelError.None ? count : error;

            // The terminal has made one newline of CR, LF or both. The library would take that for Ctrl-Enter.
            if (bytes[count++] == '\n')
            {
                bytes[count - 1] = (byte)'\r';
                break;
            }

            if (IsUnfinished(bytes[keyStart..count]))
                continue;
            keyStart = count;
            if (bytes.Length - count < LongestKey || !Terminal.HasInput)
                break;
        }

        return count;
    }

    /// <summary>
    /// The library asks the terminal where the cursor is, and swallows all input until the answer. Neither the screen
    /// nor a script gives one, so it comes from here.
    /// </summary>
    private static bool TryAnswerCursorQuestion(ReadOnlySpan<byte> written)
    {
        if (!s_isAskingForCursor || !written.SequenceEqual("\e[6n"u8))
            return false;
        (int row, int column) = Terminal == SystemConsole.Terminal ? SystemConsole.Cursor : (0, Terminal.Column);
        s_answer = new Queue<byte>(Encoding.ASCII.GetBytes($"\e[{row + 1};{column + 1}R"));
        return true;
    }

    private static bool IsUnfinished(ReadOnlySpan<byte> key)
    {
        const byte Escape = (byte)'\e';
        if (key is not ([Escape] or [Escape, (byte)'[' or (byte)'O'] or [Escape, (byte)'[', .., < (byte)'@']))
            return Rune.DecodeFromUtf8(key, out _, out _) == OperationStatus.NeedMoreData;

        // A serial line delivers a sequence byte by byte. Only a pause tells it from the Escape key.
        var deadline = Deadline.AfterMilliseconds(MillisecondsWithinKey);
        for (int ticket = Terminal.InputChanged.Ticket; !Terminal.HasInput; ticket = Terminal.InputChanged.Ticket)
        {
            if (!Terminal.InputChanged.Wait(ticket, deadline).IsOk)
                return false;
        }

        return true;
    }

    private static Termios WithSignals(Termios settings, bool areOn) =>
        settings with { Local = areOn ? settings.Local | LocalModes.Signals : settings.Local & ~LocalModes.Signals };
}
