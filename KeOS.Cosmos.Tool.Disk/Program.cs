using System.Runtime.InteropServices;
using KeOS.Cosmos.Hosted;
using KeOS.Cosmos.Memory;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Tool.Disk;

internal static class Program
{
    private static int Main(string[] arguments)
    {
        HostedMachine.Start();
        Frames.UseRelief(new MemoryPressure());

        // A signal only asks the command to stop, so that it can remove what is unfinished and unmount the image.
        using var interrupt = new CancellationTokenSource();
        PosixSignalRegistration StopOn(PosixSignal signal) => PosixSignalRegistration.Create(signal, context =>
        {
            context.Cancel = true;
            interrupt.Cancel();
        });
        using (StopOn(PosixSignal.SIGINT))
        using (StopOn(PosixSignal.SIGTERM))
        using (StopOn(PosixSignal.SIGHUP))
            return DiskCommands.Run(arguments, Console.Out, Console.Error, interrupt.Token);
    }
}
