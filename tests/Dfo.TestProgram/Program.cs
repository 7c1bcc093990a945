// A blackbox for the tests: the first argument picks how it behaves or misbehaves.

using System.Diagnostics;

switch (args)
{
    case ["bowl", var pointFile]:
        Bowl(pointFile);
        break;
    case ["bowl-once", var pointFile] when !Directory.Exists("points"):
        Bowl(pointFile);
        break;
    case ["bowl-once" or "hang", _]:
        Start("linger");
        Sleep();
        break;
    case ["abandon", _]:
        Start("abandon").WaitForExit();
        Console.WriteLine(1);
        break;
    case ["abandon"]:
        Start("linger");
        SpinWait.SpinUntil(() => File.Exists("lingering"), TimeSpan.FromMinutes(1));
        break;
    case ["linger"]:
        // The lock on this file shows that the process lives.
        using (File.Open("alive", FileMode.Create, FileAccess.Write, FileShare.None))
        {
            File.WriteAllText("lingering", "");
            Sleep();
        }

        break;
    case ["pen", var deck]:
        // A rectangle's sides, from a deck or from standard input. A file of its own shows whether calls share a folder.
        var sides = Array.ConvertAll((deck == "-" ? Console.In.ReadToEnd() : File.ReadAllText(deck)).Split(' '), double.Parse);
        new FileStream("scratch", FileMode.CreateNew).Dispose();
        File.WriteAllText("out.csv", $"step,diagonal\n1,0\n2,{double.Hypot(sides[0], sides[1])}\n");
        Console.WriteLine(sides[0] > 9 ? "the mesh is too coarse" : $"fence = {sides[0] + sides[1]}\narea  = {sides[0] * sides[1]}");
        break;
    case ["words", .. var given]:
        File.WriteAllLines("words", given);
        Console.WriteLine(given.Length);
        break;
    case ["print", var text, _]:
        Console.Write(text);
        break;
    case ["echo", var pointFile]:
        Console.Write(Console.In.ReadToEnd() + File.ReadAllText(pointFile));
        break;
    case ["block", var pointFile]:
        // The sum of each point, and how many there are. A negative sum fails.
        var sums = Array.ConvertAll(File.ReadAllLines(pointFile), line => line.Split(' ').Sum(double.Parse));
        Array.ForEach(sums, sum => Console.WriteLine(sum < 0 ? "FAIL" : $"{sum} {sums.Length}"));
        break;
    case ["line", var pointFile]:
        // For each point: the constraint that its slope is at most 9, then a straight line at 0, 1, 2 and 3.
        foreach (var x in File.ReadLines(pointFile).Select(line => Array.ConvertAll(line.Split(' '), double.Parse)))
        {
            Console.WriteLine(string.Join('\n', Enumerable.Range(0, 4).Select(t => x[0] + (x[1] * t)).Prepend(x[1] - 9)));
        }

        break;
    case ["neighbours", var pointFile]:
        // The first or the last of three variables takes the one of three codes that neither has.
        var point = Array.ConvertAll(File.ReadAllText(pointFile).Split(' '), double.Parse);
        var unused = 10 + 20 + 40 - point[0] - point[2];
        Console.WriteLine($"{unused} {point[1]} {point[2]}\n{point[0]} {point[1]} {unused}");
        break;
    case ["file", var pointFile]:
        Console.WriteLine("Mesh 7 of 9 converged");
        File.Copy(pointFile, pointFile + ".output");
        break;
    case ["tagged", var pointFile]:
        var words = File.ReadAllText(pointFile).Split(' ', 3);
        File.WriteAllText($"nomad.{words[0]}.{words[1]}.output", words[2]);
        break;
    case ["chatter", _]:
        for (var i = 0; i < 100; i++)
        {
            Console.Error.Write(new string('.', 65_536));
        }

        Console.WriteLine(1);
        break;
    case ["crash", _]:
        Console.WriteLine("1 0");
        Console.Error.WriteLine(new string('.', 200_000) + "\n\e[31m[red]mesh[/] is degenerate");
        return 3;
    case ["flood", _]:
        while (true)
        {
            Console.Write(new string('1', 65_536));
        }

    default:
        return 64;
}

return 0;

// Prints the constraint x + y <= 1, then the squared distance from (1, 1): the optimum is 0.5 at (0.5, 0.5).
static void Bowl(string pointFile)
{
    var x = Array.ConvertAll(File.ReadAllText(pointFile).Split(' '), double.Parse);
    Directory.CreateDirectory("points");
    File.Copy(pointFile, Path.Combine("points", Path.GetFileName(pointFile)));
    Console.WriteLine($"{x.Sum() - 1} {x.Sum(value => (value - 1) * (value - 1))}");
}

static Process Start(string behaviour) =>
    Process.Start(Environment.ProcessPath!, [typeof(Program).Assembly.Location, behaviour]);

static void Sleep() => Thread.Sleep(TimeSpan.FromMinutes(2));
