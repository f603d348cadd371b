using KeOS.Cosmos.Core;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// What the plugs for sockets share. Unlike those for files, they return the library's number for an error.
/// </summary>
internal static class LibrarySockets
{
    public const int Unix = 1, V4 = 2, V6 = 10;

    private const int LibraryV6 = 23;

    /// <summary>Minus one for a family that the library has no name for.</summary>
    public static int FamilyToLibrary(int family) => family == V6 ? LibraryV6 : family <= V4 ? family : -1;

    public static int FamilyFromLibrary(int family) => family == LibraryV6 ? V6 : family <= V4 ? family : -1;

    public static int Report(Result outcome) => ErrorPlugs.ToLibrary((int)outcome.Error);

    public static int Report(Result<int> outcome, out int value) =>
        Report(outcome.Fails(out value, out KernelError error) ? error : Result.Ok);

    /// <summary>The library keeps a descriptor open for as long as a call uses it, so this needs no count.</summary>
    public static Result<SocketFile> SocketAt(nint fd)
    {
        using LightFile held = KernelFiles.Get(fd);
        return held.File is SocketFile socket ? socket : held.File is null ? KernelError.BadFd : KernelError.NotSocket;
    }
}
