using System.Reflection;
using KeOS.Cosmos.Memory;
using KeOS.Cosmos.Shell.Suites;
using KernelTestAttribute = KeOS.Cosmos.Testing.KernelTestAttribute;

namespace KeOS.Cosmos.Tests.Host.Memory;

/// <summary>Runs the pager suite, and the in-kernel tests that need no hardware, on the host's threads.</summary>
public sealed class PortableTests
{
    private static readonly string?[] s_pagers = ["lazy", "eager"];

    private static readonly Dictionary<string, MethodInfo> s_methods = typeof(PortableTests).Assembly.GetTypes()
        .Where(type => type.Namespace == typeof(InKernel.Portable.LockTests).Namespace)
        .Append(typeof(PagerSuite))
        .SelectMany(type => type.GetMethods())
        .Where(method => method.IsDefined(typeof(KernelTestAttribute)))
        .ToDictionary(method => $"{method.DeclaringType!.Name}.{method.Name}");

    public static IEnumerable<TheoryDataRow<string, string?>> Cases =>
        from method in s_methods
        from pager in method.Value.GetParameters().Length == 0 ? [null] : s_pagers
        select new TheoryDataRow<string, string?>(method.Key, pager) { Label = $"{method.Key} {pager}".TrimEnd() };

    [Theory]
    [MemberData(nameof(Cases))]
    public void Passes(string test, string? pager)
    {
        using var mmu = new SimulatedMmu();
        int[] before = FrameSites.Snapshot();
        var thread = Testing.TestThread.Start(() =>
            s_methods[test].Invoke(null, BindingFlags.DoNotWrapExceptions, null, pager is null ? [] : [pager], null));
        Assert.True(thread.WaitUntil(Deadline.After(TimeSpan.FromMinutes(2))), "The test hangs.");
        thread.Join();
        Assert.Empty(FrameSites.GrownSince(before));
    }
}
