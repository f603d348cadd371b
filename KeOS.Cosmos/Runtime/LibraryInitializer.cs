using KeOS.Cosmos.Runtime;

namespace Internal.Runtime.CompilerHelpers;

/// <summary>
/// The native compiler calls this by its name, after the class library's own start and before any module initializer.
/// Those run in an order that depends on the names of their assemblies, so one of them could not do this.
/// </summary>
internal static class LibraryInitializer
{
    public static void InitializeLibrary() => Startup.BecomeThread();
}
