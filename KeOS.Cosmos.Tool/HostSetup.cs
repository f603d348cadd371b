namespace KeOS.Cosmos.Tool;

/// <summary>Installs the Debian packages that a command needs and the host lacks.</summary>
internal static class HostSetup
{
    private static bool IsDebian => File.Exists("/etc/debian_version") && Prerequisite.Find("apt-get") is not null;

    public static void Ensure(Purpose purpose)
    {
        // Other distributions keep their files elsewhere, so there only programs can be looked for in advance.
        Prerequisite[] missing =
        [
            .. Prerequisite.All.Where(item =>
                (item.NeededFor & purpose) != 0 && (IsDebian || !item.Name.Contains('/')) && !item.IsPresent),
        ];
        if (missing.Length == 0)
            return;

        string[] packages = [.. missing.Select(item => item.Package).Distinct()];
        string list = string.Join(' ', packages);
        if (!IsDebian)
        {
            string names = string.Join(", ", missing.Select(item => item.Name));
            throw new UserException($"Please install {names} (in Debian, the packages {list}).");
        }

        if (!Environment.IsPrivilegedProcess && !UserAgrees(list))
            throw new UserException($"Packages are missing: run 'sudo apt-get install {list}'.");
        Install(packages);
    }

    private static bool UserAgrees(string list)
    {
        if (Console.IsInputRedirected || Prerequisite.Find("sudo") is null)
            return false;
        Console.Error.Write($"These packages are missing: {list}. Install them with sudo? [y/N] ");
        return Console.ReadLine()?.Trim().ToUpperInvariant() is "Y" or "YES";
    }

    private static void Install(string[] packages)
    {
        using var progress = new Progress($"Installing {string.Join(' ', packages)}");

        // One unreachable source fails the update, though the others may have all that is needed.
        Apt("update").TryRun();
        CommandResult result = Apt(["install", "--yes", "--no-install-recommends", .. packages]).TryRun();
        if (result.Status != 0)
            throw new UserException($"apt-get could not install them: {result.Output.TrimEnd().Split('\n')[^1]}");
    }

    private static HostCommand Apt(params string[] arguments)
    {
        string[] command = ["DEBIAN_FRONTEND=noninteractive", "apt-get", "-o", "DPkg::Lock::Timeout=300", .. arguments];
        return Environment.IsPrivilegedProcess ? new("env", command) : new("sudo", ["env", .. command]);
    }
}
