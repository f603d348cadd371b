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
        LibraryConsole.Use(console);
        using ARef<File> file = console.Open(OpenFlags.ReadWrite);
        for (int fd = 0; fd < StandardDescriptors; fd++)
            Table.Replace(fd, file.Value).Expect();
    }

    public static LightFile Get(nint fd) => Table.Fdget((int)fd);

    public static nint Install(Result<ARef<File>> opened) => opened.Fails(out ARef<File> file, out KernelError error)
        ? Fail(error)
        : Finish(Table.Install(file, limit: ResourceLimits.MaxOpenFiles));

    /// <summary>
    /// Sound for the class library's arguments, which end with a NUL and stay in place during the call.
    /// </summary>
    public static ReadOnlySpan<byte> Text(byte* text) => MemoryMarshal.CreateReadOnlySpanFromNullTerminated(text);

    public static int Finish(Result outcome) => outcome.IsOk ? 0 : Fail(outcome.Error);

    public static int Finish(Result<int> outcome) => outcome.IsOk ? outcome.Value : Fail(outcome.Error);

    public static int Fail(KernelError error)
    {
        EnvironmentPlugs.LastError = (int)error;
        return -1;
    }
}
