using System.Runtime.CompilerServices;
using System.Text;
using KeOS.Cosmos.Memory;
using KeOS.Cosmos.Shell;

namespace KeOS.Cosmos.Tests.InKernel.Shell;

/// <summary>Gives a second runner tests that are wrong on purpose, and reads its report.</summary>
internal static class RunnerTests
{
    [KernelTest]
    public static void AFailedCheckGivesFileLineAndValuesAndTheRestStillRun()
    {
        int sum = 2 + 3;
        (Action body, int line) = (() => Assert.Equal(4, sum), Line());
        string report = Report(Case("Wrong", body), Case("Right", () => Assert.Equal(5, sum)));
        Assert.Contains("FAIL Wrong (", report);
        Assert.Contains($" ms)\n    RunnerTests.cs:{line}: sum: expected 4, got 5\nPASS Right (", report);
        Assert.Contains(" ms)\n1 passed, 1 failed\n", report);
    }

    [KernelTest]
    public static void AnExceptionIsAFailure()
    {
        string? nothing = null;
        Assert.Contains("NullReferenceException", Report(Case("Throws", () => _ = nothing!.Length)));
    }

    [KernelTest]
    public static void AFailureOnAHelperThreadReachesTheTest() => Assert.Contains(
        "number: expected anything but 2",
        Report(Case("Helper", () => TestThread.RunMany(3, number => Assert.NotEqual(2, number)))));

    [KernelTest]
    public static void APanicPassesOnlyIfItWasTheOneExpected()
    {
        var expectsFire = new KernelTestAttribute { ExpectedPanic = "fire" };
        string report = Report(
            Case("Surprise", () => Panic.Now("flood")),
            Case("Other", () => Panic.Now("flood"), expectsFire),
            Case("None", () => { }, expectsFire),
            Case("Expected", () => Panic.Now("a fire"), expectsFire));
        Assert.Contains("Tests.cs:1: panic: flood", report);
        Assert.Contains("expected a panic with \"fire\", got \"flood\"", report);
        Assert.Contains("expected a panic with \"fire\", but the test returned\nPASS Expected", report);
        Assert.Contains("1 passed, 3 failed", report);
    }

    [KernelTest]
    public static void AHangTimesOut() => Assert.Contains(
        "timed out after 0 s",
        Report(Case(
            "Hangs",
            () => ThreadBase.SleepUntil(Deadline.Never, Interruption.Any),
            new KernelTestAttribute { TimeoutSeconds = 0 })));

    [KernelTest]
    public static void ALeakedFrameIsAFailureThatACheckedBuildTracesToItsLine()
    {
        Page page = default;
        (Action body, int line) = (() => Assert.True(Frames.TryAllocate(out page)), Line());
        string report = Report(Case("Leaks", body));
        page.Release();
        Assert.Contains(
            Checks.Enabled ? $"leaked 1 frame\n    1 from RunnerTests.cs:{line}" : "leaked 1 frame;", report);
    }

    [KernelTest]
    public static void BesideOtherWorkOnlyALeakThatRepeatsIsAFailure()
    {
        List<Page> taken = [];
        void Take()
        {
            Assert.True(Frames.TryAllocate(out Page page));
            taken.Add(page);
        }

        void TakeOnce()
        {
            if (taken.Count == 0)
                Take();
        }

        string report = Report(sharesMachine: true, Case("Once", TakeOnce), Case("Always", Take));
        taken.ForEach(page => page.Release());
        Assert.Contains("PASS Once", report);
        Assert.Contains("FAIL Always", report);
    }

    [KernelTest]
    public static void FiltersMatchPartsOfNames()
    {
        TestCase[] tests =
        [
            Case("Pager.Maps[lazy]", () => { }), Case("Pager.Maps[eager]", () => { }), Case("Lock.Spins", () => { }),
            Case("Lock.Soaks", () => { }, new KernelTestAttribute { IsLong = true }),
        ];
        string Names(string[] filters, string[] skips, bool isLong = false) =>
            string.Join(' ', TestCommand.Select(tests, filters, skips, isLong).Select(test => test.Name));

        Assert.Equal("Pager.Maps[lazy] Lock.Spins", Names(["pager*[LAZY]", "lock"], []));
        Assert.Equal("Lock.Spins Lock.Soaks", Names([], ["maps"], isLong: true));
        Assert.Equal("Pager.Maps[eager]", Names([], ["lazy", "lock"]));
    }

    [KernelTest]
    public static void EveryKindOfCheckCanFail()
    {
        Action[] wrong =
        [
            () => Assert.True(false), () => Assert.False(true), () => Assert.Null(""), () => Assert.NotNull(null),
            () => Assert.SequenceEqual("ab"u8, "ac"u8), () => Assert.SequenceEqual("ab"u8, "a"u8),
            () => Assert.InRange(0, 1, 2), () => Assert.InRange(3, 1, 2), () => Assert.Contains("a", "b"),
            () => Assert.Ok(KernelError.Busy), () => Assert.Ok<int>(KernelError.Busy),
            () => Assert.Fails(KernelError.Busy, Result.Ok), () => Assert.Panics(() => { }),
        ];
        foreach (Action check in wrong)
            Assert.Throws<AssertionException>(check);
    }

    private static int Line([CallerLineNumber] int line = 0) => line;

    private static TestCase Case(string name, Action body, KernelTestAttribute? settings = null) =>
        new(name, new SourceSite("Tests.cs", 1), settings ?? new KernelTestAttribute(), body);

    private static string Report(params TestCase[] tests) => Report(sharesMachine: false, tests);

    private static string Report(bool sharesMachine, params TestCase[] tests)
    {
        var report = new StringBuilder();
        var runner = new TestRunner(text => report.Append(text), () => false)
        {
            LeakPatience = TimeSpan.Zero,
            SharesMachine = sharesMachine,
        };
        Assert.False(runner.Run(tests));
        return report.ToString();
    }
}
