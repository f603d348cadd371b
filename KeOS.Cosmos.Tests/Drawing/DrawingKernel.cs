namespace KeOS.Cosmos.Tests.Drawing;

internal sealed class DrawingKernel : Kernel
{
    protected override void Run() => RunShell();

    private static void Main() => new DrawingKernel().Start();
}
