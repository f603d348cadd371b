using KeOS.Cosmos;

namespace Bare;

internal sealed class BareKernel : Kernel
{
    protected override void Run()
    {
        Console.Write("Name? ");
        Console.WriteLine($"Hello, {Console.ReadLine()}.");
        Stop();
    }

    private static void Main() => new BareKernel().Start();
}
