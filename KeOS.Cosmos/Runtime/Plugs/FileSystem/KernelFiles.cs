using System.Runtime.InteropServices;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Library;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// The descriptors and the working directory that the class library takes for its process's. All kernel threads
/// share them. The plugs follow C's convention: -1 and errno for a failure.
/// </summary>
internal static unsafe class KernelFiles
{
    private const int StandardDescriptors = 3;

    public static FileStruct Table { get; private set; } = null!;

    public static PathContext Paths { get; private set; } = null!;

    /// <summary>Comes after the root has been mounted.</summary>
    public static void Start(Terminal console)
    {
        Paths = PathContext.Create(Vfs.Root, Vfs.Root).IntoRaw();
        Table = FileStruct.Create().IntoRaw();

        // A second count tells the table that it is shared, so that its light references take counts.
        Table.Retain();
        UseConsole(console);
    }

    /// <summary>Puts a terminal on the three standard descriptors.</summary>
    public static void UseConsole(Terminal console)
    {
        using ARef<File> file = console.Open(OpenFlags.ReadWrite);
        LibraryConsole.Use(console, file.Value);
        for (int fd = 0; fd < StandardDescriptors; fd++)
            Table.Replace(fd, file.Value).Expect();
    }

    public static LightFile Get(nint fd) => Table.Fdget((int)fd);

    public static nint Install(Result<ARef<File>> opened, bool isInheritable = false) =>
        opened.Fails(out ARef<File> file, out KernelError error)
            ? Fail(error)
            : Finish(Table.Install(file, closeOnExec: !isInheritable, ResourceLimits.MaxOpenFiles));

    /// <summary>
    /// Sound for the class library's arguments, which end with a NUL and stay in place during the call.
    /// </summary>
    public static ReadOnlySpan<byte> Text(byte* text) => MemoryMarshal.CreateReadOnlySpanFromNullTerminated(text);

    /// <summary>A copy with a NUL, in memory that the class library will free.</summary>
    public static byte* Duplicate(ReadOnlySpan<byte> text)
    {
        byte* copy = (byte*)NativeMemoryPlugs.Allocate((nuint)text.Length + 1);
        text.CopyTo(new Span<byte>(copy, text.Length));
        return copy;
    }

    /// <summary>Stores text and a NUL in the class library's buffer, unless they do not fit.</summary>
    public static int Store(ReadOnlySpan<byte> text, byte* buffer, int size)
    {
        if (text.Length >= size)
            return Fail(KernelError.OutOfRange);
        text.CopyTo(new Span<byte>(buffer, size));
        return buffer[text.Length] = 0;
    }

    public static int Finish(Result outcome) => outcome.IsOk ? 0 : Fail(outcome.Error);

    public static int Finish(Result<int> outcome) => outcome.IsOk ? outcome.Value : Fail(outcome.Error);

    public static int Fail(KernelError error)
    {
        EnvironmentPlugs.LastError = (int)error;
        return -1;
    }
}
