using KeOS.Cosmos.Hosted;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Tool.Disk;

internal static class Program
{
    private static int Main(string[] arguments)
    {
        HostedMachine.Start();
        Frames.Reclaim = StorageReclaim.Run;
        return DiskCommands.Run(arguments, Console.Out, Console.Error);
    }
}
