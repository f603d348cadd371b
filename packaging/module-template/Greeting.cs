using KeOS.Cosmos.Files;

namespace NewModule;

internal static class Greeting
{
    [ProcFile("greeting")]
    public static string Read() => "NewModule is in this kernel.\n";
}
