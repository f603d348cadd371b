using System.Buffers;
using System.Runtime;
using System.Text;
using KeOS.Cosmos.Tasks;
using static KeOS.Cosmos.Runtime.KernelFiles;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// What <see cref="System.Console"/> needs of the machine's terminal. The library edits and echoes lines itself.
/// </summary>
internal static unsafe class ConsolePlugs
{
    private static Termios? s_settingsBeforeRead;
    private static bool s_readsControlC;
    private static bool s_isAskingForCursor;
    private static Queue<byte>? s_answer;

    private static Terminal Terminal => CharacterDevices.Console!;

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

    [RuntimeExport("SystemNative_InitializeTerminalAndSignalHandling")]
    private static int Initialize() => 1;

    [RuntimeExport("SystemNative_UninitializeTerminal")]
    private static void Uninitialize() => EndRead();

    [RuntimeExport("SystemNative_IsATty")]
    private static int IsTerminal(nint fd) => Table.Peek((int)fd) is TerminalFile ? 1 : 0;

    [RuntimeExport("SystemNative_GetWindowSize")]
    private static int GetSize(nint fd, WindowSize* size)
    {
        *size = Terminal.Size;
        return 0;
    }

    /// <summary>The library's names for the keys are the indexes of <see cref="ControlKey"/>.</summary>
    [RuntimeExport("SystemNative_GetControlCharacters")]
    private static void GetKeys(ControlKey* names, byte* values, int count, byte* disabled)
    {
        Termios settings = Terminal.Settings;
        for (int index = 0; index < count; index++)
            values[index] = settings[names[index]];
        *disabled = 0;
    }

    [RuntimeExport("SystemNative_GetSignalForBreak")]
    private static int GetControlCSignals() => s_readsControlC ? 0 : 1;

    [RuntimeExport("SystemNative_SetSignalForBreak")]
    private static int SetControlCSignals(int signals)
    {
        s_readsControlC = signals == 0;
        return 1;
    }

    /// <summary>The library holds its lock on the input from here to <see cref="EndRead"/>.</summary>
    [RuntimeExport("SystemNative_InitializeConsoleBeforeRead")]
    private static void BeginRead(byte minimum, byte tenths)
    {
        Termios settings = (s_settingsBeforeRead ??= Terminal.Settings).WithoutEditing();
        (settings.Keys[(int)ControlKey.Minimum], settings.Keys[(int)ControlKey.Time]) = (1, 0);

        // No other read of the library's has a timeout.
        s_isAskingForCursor = tenths > 0;
        if (s_readsControlC)
            settings.Local &= ~LocalModes.Signals;
        Terminal.Settings = settings;
    }

    [RuntimeExport("SystemNative_UninitializeConsoleAfterRead")]
    private static void EndRead()
    {
        if (s_settingsBeforeRead is { } settings)
            Terminal.Settings = settings;
        (s_settingsBeforeRead, s_isAskingForCursor) = (null, false);
    }

    [RuntimeExport("SystemNative_StdinReady")]
    private static int HasInput() => Terminal.HasInput ? 1 : 0;

    /// <summary>
    /// The library needs whole characters and escape sequences, and keeps whatever else it gets. So this stops at the
    /// end of a line, and leaves the next pasted one to the next reader.
    /// </summary>
    [RuntimeExport("SystemNative_ReadStdin")]
    private static int ReadInput(byte* buffer, int size)
    {
        const int LongestCharacter = 4;
        var bytes = new Span<byte>(buffer, size);
        if (s_answer is not null && s_answer.TryDequeue(out bytes[0]))
            return 1;

        int count = 0;
        int characterStart = 0;
        while (count < size)
        {
            if (Terminal.Read(bytes.Slice(count, 1)).Fails(out int read, out KernelError error) || read == 0)
                return count > 0 || error == KernelError.None ? count : Fail(error);
            if (Rune.DecodeFromUtf8(bytes[characterStart..++count], out _, out _) == OperationStatus.NeedMoreData)
                continue;
            characterStart = count;
            if (bytes[count - 1] == '\n' || size - count < LongestCharacter || !Terminal.HasInput)
                break;
        }

        return count;
    }

    /// <summary>
    /// For the numbers in <see cref="TerminalDescription"/>, all of them plain. Returns the whole length.
    /// </summary>
    [RuntimeExport("SystemNative_SNPrintF_1I")]
    private static int FormatNumber(byte* buffer, int size, byte* format, int value)
    {
        if (!Text(format).SequenceEqual("%d"u8))
            return Fail(KernelError.InvalidArgument);
        string digits = $"{value}";
        Encoding.ASCII.TryGetBytes($"{digits}\0", new Span<byte>(buffer, size), out _);
        return digits.Length;
    }

    // The handler is for a process that was stopped or resized. The kernel is never stopped, and keeps its first size.
    [RuntimeExport("SystemNative_SetTerminalInvalidationHandler")]
    private static void SetInvalidationHandler(nint handler)
    {
    }

    /// <summary>The kernel's only environment variable names its terminal.</summary>
    [RuntimeExport("SystemNative_GetEnv")]
    private static byte* Variable(byte* name)
    {
        // Sound: a literal lies in the kernel's image, and never moves.
        fixed (byte* value = TerminalDescription.Name)
            return Text(name).SequenceEqual("TERM"u8) ? value : null;
    }
}
