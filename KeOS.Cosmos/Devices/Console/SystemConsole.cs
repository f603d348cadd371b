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

    private static Screen? s_screen;
    private static SerialWindow? s_serialWindow;
    private static WindowSize s_screenSize;
    private static bool s_isAtSerial;
    private static bool s_isOpen;

    /// <summary>The terminal that the shell, programs and <c>System.Console</c> use.</summary>
    public static Terminal Terminal { get; private set; } = new BareTerminal();

    internal static (int Row, int Column) Cursor =>
        (s_isAtSerial ? s_serialWindow?.Cursor : s_screen?.Cursor) ?? (0, 0);

    /// <summary>Makes a terminal the console's. Only from a method marked <see cref="AtBootAttribute"/>.</summary>
    public static void Use(Terminal terminal) =>
        Terminal = s_isOpen ? throw new KernelBugException("The console has opened already.") : terminal;

    /// <summary>Sends bytes to the serial port and the screen, as they are. It may sleep.</summary>
    public static void Show(ReadOnlySpan<byte> bytes)
    {
        SerialPort.Com1?.Write(bytes);
        s_screen?.Write(bytes);
        if (s_isAtSerial && s_serialWindow!.Size != Terminal.Size)
            s_serialWindow.Size = Terminal.Size;
        s_serialWindow?.Follow(bytes);
        Terminal.Listener?.NoteChange();
    }

    /// <summary>Types bytes at the console, as an xterm would send them. It may sleep.</summary>
    public static void Type(ReadOnlySpan<byte> bytes)
    {
        if (s_screen is not null)
            MoveTo(isSerial: false);
        Terminal.Receive(bytes);
    }

    /// <summary>Lets the kernel's warnings be seen. Needs threads.</summary>
    internal static void StartOutput(BootFramebuffer? framebuffer)
    {
        SerialPort.Probe();
        s_serialWindow = SerialPort.Com1 is null ? null : new SerialWindow();
        if (framebuffer is not null)
            StartScreen(framebuffer);
        Log.ShowOn(new Output());
    }

    /// <summary>Settles which terminal it has, and lets input reach that.</summary>
    internal static void Open()
    {
        s_isOpen = true;
        Terminal.Size = new WindowSize((ushort)(s_screen?.Rows ?? 24), (ushort)(s_screen?.Columns ?? 80));
        MoveTo(isSerial: s_serialWindow is { } window && (window.IsSizeKnown || s_screen is null));
        if (SerialPort.Com1 is { } serial)
            ThreadBase.StartBackground("serial", () => Forward(serial)).Expect();
    }

    private static void StartScreen(BootFramebuffer framebuffer)
    {
        if (Screen.Open(framebuffer).Fails(out s_screen, out KernelError error))
        {
            Log.Info($"screen: cannot use the framebuffer at {framebuffer.Address}: {error.Describe()}");
            return;
        }

        s_screen.StartPainting().Expect();
        Log.Info($"screen: {framebuffer.Width}x{framebuffer.Height}, {s_screen.Columns} columns, {s_screen.Rows} rows");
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
            s_screen?.WriteInPanic(text);
            return s_screen is not null;
        }
    }
}
