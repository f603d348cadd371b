using KeOS.Cosmos.Core;

namespace KeOS.Cosmos.Stock;

/// <summary>The kernel on the stock ISO: the shell, with the in-kernel tests linked in.</summary>
internal sealed class StockKernel : Kernel
{
    protected override void BeforeRun()
    {
        Log.Warn("KeOS.Cosmos is up. Type 'help' for the commands, or 'test' to run the kernel's tests.");
    }

    protected override void Run() => RunShell();

    private static void Main() => new StockKernel().Start();
}
