using System.Runtime;
using System.Text;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Library;
using KeOS.Cosmos.Tasks;
using static KeOS.Cosmos.Runtime.KernelFiles;

namespace KeOS.Cosmos.Runtime;

/// <summary>Connects <see cref="System.Console"/> to <see cref="LibraryConsole"/>.</summary>
internal static unsafe class ConsolePlugs
{
    [RuntimeExport("SystemNative_InitializeTerminalAndSignalHandling")]
    private static int Initialize() => 1;

    [RuntimeExport("SystemNative_UninitializeTerminal")]
    private static void Uninitialize() => EndRead();

    [RuntimeExport("SystemNative_IsATty")]
    private static int IsTerminal(nint fd) => Table.Peek((int)fd) is TerminalFile ? 1 : 0;

    [RuntimeExport("SystemNative_GetWindowSize")]
    private static int GetSize(nint fd, WindowSize* size)
    {
        *size = LibraryConsole.Terminal.Size;
        return 0;
    }

    /// <summary>The library's names for the keys are the indexes of <see cref="ControlKey"/>.</summary>
    [RuntimeExport("SystemNative_GetControlCharacters")]
    private static void GetKeys(ControlKey* names, byte* values, int count, byte* disabled)
    {
        Termios settings = LibraryConsole.Terminal.Settings;
        for (int index = 0; index < count; index++)
            values[index] = settings[names[index]];
        *disabled = 0;
    }

    [RuntimeExport("SystemNative_GetSignalForBreak")]
    private static int GetControlCSignals() => LibraryConsole.ReadsControlC ? 0 : 1;

    [RuntimeExport("SystemNative_SetSignalForBreak")]
    private static int SetControlCSignals(int signals)
    {
        LibraryConsole.ReadsControlC = signals == 0;
        return 1;
    }

    [RuntimeExport("SystemNative_InitializeConsoleBeforeRead")]
    private static void BeginRead(byte minimum, byte tenths) => LibraryConsole.BeginRead(hasTimeout: tenths > 0);

    [RuntimeExport("SystemNative_UninitializeConsoleAfterRead")]
    private static void EndRead() => LibraryConsole.EndRead();

    [RuntimeExport("SystemNative_StdinReady")]
    private static int HasInput() => LibraryConsole.Terminal.HasInput ? 1 : 0;

    [RuntimeExport("SystemNative_ReadStdin")]
    private static int ReadInput(byte* buffer, int size) => Finish(LibraryConsole.Read(new Span<byte>(buffer, size)));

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

    /// <summary>The library asks for this only to pad a text, which no description does.</summary>
    [RuntimeExport("SystemNative_SNPrintF_1S")]
    private static int FormatText(byte* buffer, int size, byte* format, byte* value) => Fail(KernelError.NotSupported);

    /// <summary>Only for a description of the user's own: <see cref="TerminalDescription"/> has no keypad.</summary>
    [RuntimeExport("SystemNative_SetKeypadXmit")]
    private static void UseKeypad(nint fd, byte* sequence) => LibraryConsole.Terminal.Write(Text(sequence));

    [RuntimeExport("SystemNative_SetTerminalInvalidationHandler")]
    private static void SetInvalidationHandler(nint handler) =>
        LibrarySignals.Instance.OnChange(() => ((delegate*<void>)handler)());
}
