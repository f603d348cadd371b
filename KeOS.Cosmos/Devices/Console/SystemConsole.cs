using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Devices;

/// <summary>
/// The machine's console: the serial port, the screen and the keyboards, joined into one terminal. Any of them may be
/// missing. Its size and cursor are those of the screen or of the serial terminal, whichever was typed at last.
/// </summary>
public static class SystemConsole
{
    /// <summary>The number of /dev/console, as Linux's <c>stat</c> encodes it.</summary>
    public const uint DeviceNumber = Files.DeviceNumber.Console;

    private const int SerialBatch = 256;

    private static SerialWindow? s_serialWindow;
    private static WindowSize s_screenSize;
    private static bool s_isAtSerial;
    private static bool s_isOpen;

    /// <summary>The terminal that the shell, programs and <c>System.Console</c> use.</summary>
    public static Terminal Terminal { get; private set; } = new BareTerminal();

    internal static (int Row, int Column) Cursor =>
        (s_isAtSerial ? s_serialWindow?.Cursor : Screen?.Text.Cursor) ?? (0, 0);

    private static Screen? Screen => SystemScreen.Screen;

    /// <summary>Makes a terminal the console's. Only from a method marked <see cref="AtBootAttribute"/>.</summary>
    public static void Use(Terminal terminal) =>
        Terminal = s_isOpen ? throw new KernelBugException("The console has opened already.") : terminal;

    /// <summary>Sends bytes to the serial port and the screen, as they are. It may sleep.</summary>
    public static void Show(ReadOnlySpan<byte> bytes)
    {
        SerialPort.Com1?.Write(bytes);
        Screen?.Write(bytes);
        if (s_isAtSerial && s_serialWindow!.Size != Terminal.Size)
            s_serialWindow.Size = Terminal.Size;
        s_serialWindow?.Follow(bytes);
        Terminal.Listener?.NoteChange();
    }

    /// <summary>Types bytes at the console, as an xterm would send them. It may sleep.</summary>
    public static void Type(ReadOnlySpan<byte> bytes)
    {
        if (Screen is not null)
            MoveTo(isSerial: false);
        Terminal.Receive(bytes);
    }

    /// <summary>Lets the kernel's warnings be seen. Needs threads.</summary>
    internal static void StartOutput()
    {
        SerialPort.Probe();
        s_serialWindow = SerialPort.Com1 is null ? null : new SerialWindow();
        Log.ShowOn(new Output());
    }

    /// <summary>Settles which terminal it has, and lets input reach that.</summary>
    internal static void Open()
    {
        s_isOpen = true;
        FitScreen();
        MoveTo(isSerial: s_serialWindow is { } window && (window.IsSizeKnown || Screen is null));
        if (SerialPort.Com1 is { } serial)
            ThreadBase.StartBackground("serial", () => Forward(serial)).Expect();
    }

    /// <summary>Takes the screen's size, now or when the user next types there.</summary>
    internal static void FitScreen()
    {
        s_screenSize = new WindowSize((ushort)(Screen?.Text.Rows ?? 24), (ushort)(Screen?.Text.Columns ?? 80));
        if (!s_isAtSerial)
            Terminal.Size = s_screenSize;
    }

    private static void Forward(SerialPort serial)
    {
        Span<byte> batch = stackalloc byte[SerialBatch];
        while (true)
        {
            int count = serial.Read(batch);
            MoveTo(isSerial: true);
            Terminal.Receive(batch[..count]);
        }
    }

    /// <summary>Follows the user from one place to the other. Each place keeps the size that stty gave it.</summary>
    private static void MoveTo(bool isSerial)
    {
        if (isSerial == s_isAtSerial)
            return;
        if (isSerial)
            (s_screenSize, Terminal.Size, s_isAtSerial) = (Terminal.Size, s_serialWindow!.Size, true);
        else
            (s_isAtSerial, Terminal.Size) = (false, s_screenSize);
    }

    private sealed class Output : IConsoleOutput
    {
        public void Warn(string message) => Show(ByteText.Encode(message.TrimEnd().Replace("\n", "\r\n") + "\r\n"));

        public bool TryShowPanic(ReadOnlySpan<byte> text)
        {
            Screen?.WriteInPanic(text);
            return Screen is not null;
        }
    }
}
