using KeOS.Cosmos.Testing;

namespace Greenhouse;

internal static class LogbookTests
{
    [KernelTest]
    public static void NoReadingOfAnyThreadIsLost()
    {
        const string Folder = "/tmp/logbook-test";

        var log = new Logbook(Folder);
        List<Thread> threads = [.. Enumerable.Range(0, 4).Select(bed => new Thread(() => log.Add($"bed {bed}", 20)))];
        threads.ForEach(thread => thread.Start());
        threads.ForEach(thread => thread.Join());

        Assert.Equal(threads.Count, log.Count);
        Directory.Delete(Folder, recursive: true);
    }
}
