namespace Greenhouse;

/// <summary>Ordinary .NET code. Plugs make its files and its lock work on the kernel's own.</summary>
internal sealed class Logbook(string folder)
{
    private readonly string _file = Path.Combine(Directory.CreateDirectory(folder).FullName, "readings.csv");
    private readonly Lock _lock = new();

    public int Count => File.ReadLines(_file).Count();

    public void Add(string bed, int degrees)
    {
        lock (_lock)
        {
            using var writer = new StreamWriter(new FileStream(_file, FileMode.Append));
            writer.WriteLine($"{DateTime.UtcNow:s},{bed},{degrees}");
        }
    }
}
