namespace KeOS.Cosmos.Tests.InKernel.Memory;

/// <summary>What only the real CPU and the real heap can show.</summary>
internal static class MachineTests
{
    [KernelTest]
    public static void ASpinlockMasksInterruptsUntilTheOuterOneIsReleased()
    {
        var outer = new SpinLock<int>(0);
        var inner = new SpinLock<int>(0);
        Rflags under;
        using (outer.Lock())
        {
            inner.Lock().Dispose();
            under = Rflags.Read();
        }

        Assert.Equal(Rflags.AlwaysOne, under & (Rflags.AlwaysOne | Rflags.IF));
        Assert.True(Rflags.Read().Contains(Rflags.AlwaysOne | Rflags.IF));
    }

    [KernelTest]
    public static void AnUnknownProcessOrANumberThatIsNoneFailsTheCommand()
    {
        string[] lines =
            ["areas 0", "areas x", "walk 1 zz", "walk 1 ffff800000000000", "rflags q", "leasesim --workers 0"];
        foreach (string line in lines)
            Assert.Equal(1, Cosmos.Shell.KernelShell.Execute($"{line} 2>/dev/null"), line);
    }
}
