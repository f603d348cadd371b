using System.Diagnostics;
using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Tests.Everyday;

internal static class EnvironmentTopic
{
    public static void Run()
    {
        Show(Environment.GetEnvironmentVariable("PATH")!.Contains("/bin"));
        Show(Environment.GetEnvironmentVariable("PAT") is null);
        Environment.SetEnvironmentVariable("COLOUR", "grün=green");
        Show(Environment.ExpandEnvironmentVariables("%COLOUR% %NO_SUCH%"));
        Show(Environment.GetEnvironmentVariables()["COLOUR"]);
        Show(Environment.GetEnvironmentVariables().Contains("PATH"));

        Show(Environment.MachineName == File.ReadAllText("/proc/sys/kernel/hostname").Trim().Split('.')[0]);
        Show(File.ReadAllText("/proc/sys/kernel/osrelease").Split('.')[0] == $"{Environment.OSVersion.Version.Major}");
        Show(Environment.IsPrivilegedProcess == (Environment.UserName == "root"));
        Show(Directory.Exists(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile)));
        Show(Directory.Exists(AppContext.BaseDirectory));
        Show(Path.IsPathRooted(Environment.ProcessPath) && Environment.CommandLine.Length > 0);
        Show((Environment.OSVersion.Platform, Environment.SystemPageSize, Environment.Is64BitProcess));
        Show((RuntimeInformation.OSArchitecture, RuntimeInformation.ProcessArchitecture));
        Show(RuntimeInformation.OSDescription.Length > 0);
        Show(Environment.WorkingSet > 1 << 20);
        Show(Environment.CpuUsage.TotalTime > TimeSpan.Zero);

        using var self = Process.GetCurrentProcess();
        Show(self.Id == Environment.ProcessId && self.ProcessName.Length > 0 && !self.HasExited);
        Show(self.WorkingSet64 > 1 << 20 && self.Threads.Count > 1 && self.TotalProcessorTime > TimeSpan.Zero);
        Show(DateTime.Now - self.StartTime < TimeSpan.FromDays(1));

        Show(DateTime.Now - DateTime.UtcNow - TimeZoneInfo.Local.GetUtcOffset(DateTime.UtcNow) < TimeSpan.FromHours(1));
        var zone = TimeZoneInfo.CreateCustomTimeZone("East", TimeSpan.FromHours(9), "East", "East");
        Show(TimeZoneInfo.ConvertTimeFromUtc(DateTime.UnixEpoch, zone).Hour);
        Show(TimeZoneInfo.FindSystemTimeZoneById("UTC").BaseUtcOffset);
        ShowFailure(() => TimeZoneInfo.FindSystemTimeZoneById("No/Where"));
    }
}
